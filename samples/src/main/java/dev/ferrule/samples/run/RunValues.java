package dev.ferrule.samples.run;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Resource;
import dev.ferrule.posix.process.Rlimit;
import dev.ferrule.posix.system.Passwd;
import dev.ferrule.posix.system.Users;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the values of {@code run}'s options. A bad one is an {@link IllegalArgumentException}. */
final class RunValues {

    private RunValues() {}

    static Resource resource(String name) {
        return Stream.of(Resource.values())
                .filter(resource -> resource.name().equalsIgnoreCase(name))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("unknown limit '" + name + "'"));
    }

    static Rlimit limit(String text) {
        String[] halves = text.split(":", 2);
        return new Rlimit(amount(halves[0]), amount(halves[halves.length - 1]));
    }

    private static long amount(String text) {
        if (!text.matches("unlimited|\\d{1,18}")) {
            throw new IllegalArgumentException("'" + text + "' is not a number or unlimited");
        }
        return text.equals("unlimited") ? Rlimit.UNLIMITED : Long.parseLong(text);
    }

    static Passwd user(String name) throws ErrnoException {
        Optional<Passwd> found = Users.getpwnam(name);
        return (found.isEmpty() && name.matches("\\d{1,9}")
                        ? Users.getpwuid(Long.parseLong(name))
                        : found)
                .orElseThrow(() -> new IllegalArgumentException("unknown user '" + name + "'"));
    }
}
