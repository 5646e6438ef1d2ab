package dev.ferrule.samples.run;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Resource;
import dev.ferrule.posix.process.Rlimit;
import dev.ferrule.posix.system.Passwd;
import dev.ferrule.posix.system.Users;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the values of {@code run}'s options. A bad one is an {@link IllegalArgumentException}. */
final class RunValues {
    private static final Pattern DURATION =
            Pattern.compile("(\\d{1,9}(?:\\.\\d*)?|\\.\\d+)(ms|s|m|h|d|)");

    private RunValues() {}

    static Duration duration(String text) {
        Matcher match = DURATION.matcher(text);
        if (!match.matches()) {
            throw new IllegalArgumentException(
                    "'" + text + "' is not a time such as 500ms, 2s or 5m");
        }
        long unit =
                switch (match.group(2)) {
                    case "ms" -> 1;
                    case "m" -> 60_000;
                    case "h" -> 3_600_000;
                    case "d" -> 86_400_000;
                    default -> 1000;
                };
        return Duration.ofMillis((long) Math.ceil(Double.parseDouble(match.group(1)) * unit));
    }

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
