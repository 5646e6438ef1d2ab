package dev.ferrule.samples.call;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.system.Users;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** The options before the first verb: who makes the calls, and with what umask. */
final class Options {
    private final List<String> rest;
    private int umask;
    private OptionalInt uid = OptionalInt.empty();
    private int[] groups = {};

    Options(List<String> args) {
        int next = 0;
        while (next < args.size() && args.get(next).startsWith("-")) {
            String option = args.get(next++);
            if (option.equals("--")) {
                break;
            }
            if (option.length() < 2 || "Uug".indexOf(option.charAt(1)) < 0) {
                throw new Mistake("unknown option '" + option + "'");
            }
            if (option.length() == 2 && next == args.size()) {
                throw new Mistake("option " + option + " needs a value");
            }
            String value = option.length() > 2 ? option.substring(2) : args.get(next++);
            switch (option.charAt(1)) {
                case 'U' -> umask = Words.toInt(value);
                case 'u' -> uid = OptionalInt.of(Words.toInt(value));
                default ->
                        groups =
                                Arrays.stream(value.split(",", -1))
                                        .mapToInt(Words::toInt)
                                        .toArray();
            }
        }
        rest = args.subList(next, args.size());
    }

    List<String> rest() {
        return rest;
    }

    void apply() throws ErrnoException {
        if (groups.length > 0) {
            Users.setgroups(IntStream.of(groups).mapToLong(Integer::toUnsignedLong).toArray());
            Users.setegid(Integer.toUnsignedLong(groups[0]));
        }
        if (uid.isPresent()) {
            openJars();
            Users.setuid(Integer.toUnsignedLong(uid.getAsInt()));
        }
        Fs.umask(umask);
    }

    /**
     * The JVM opens a jar when it first needs a class from it, and the new user may not be able to.
     */
    private static void openJars() {
        for (Module module : ModuleLayer.boot().modules()) {
            if (module.getName().startsWith("dev.ferrule.")) {
                try (InputStream _ = module.getResourceAsStream("module-info.class")) {
                    // The jar stays open.
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        }
    }
}
