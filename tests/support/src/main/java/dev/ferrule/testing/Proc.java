package dev.ferrule.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** What {@code /proc} says about this process. */
public final class Proc {
    public static final long PID = ProcessHandle.current().pid();

    private static final int CLOSE_ON_EXEC = 02000000;

    private Proc() {}

    /** Returns what each descriptor refers to, of those whose target starts with a prefix. */
    public static List<String> openFiles(Object prefix) {
        List<String> targets = new ArrayList<>();
        for (String number : Objects.requireNonNull(new File("/proc/self/fd").list())) {
            targets.add(target(Integer.parseInt(number)));
        }
        return targets.stream()
                .filter(target -> target.startsWith(prefix.toString()))
                .sorted()
                .toList();
    }

    /** Returns what a descriptor refers to, or "closed". */
    public static String target(int fd) {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/" + fd)).toString();
        } catch (IOException e) {
            return "closed";
        }
    }

    public static boolean isCloseOnExec(int fd) {
        return (flags(fd) & CLOSE_ON_EXEC) != 0;
    }

    public static int flags(int fd) {
        return Integer.parseInt(field("fdinfo/" + fd, "flags"), 8);
    }

    /** Returns a value from a file of {@code name: value} lines under {@code /proc/self}. */
    public static String field(String file, String name) {
        return lines(file).stream()
                .filter(line -> line.startsWith(name + ":"))
                .map(line -> line.substring(name.length() + 1).strip())
                .findFirst()
                .orElseThrow(() -> new AssertionError("no " + name + " in " + file));
    }

    /**
     * Returns a field of the mapping that holds an address, or of its first line for "". Empty if
     * none does.
     */
    public static Optional<String> mapping(long address, String name) {
        boolean inside = false;
        // qemu-user makes up the process's files, with the right protections and nothing else.
        for (String line : lines(name.isEmpty() ? "maps" : "task/" + PID + "/smaps")) {
            // An address is in lower case, and a field's name starts with a capital.
            boolean first = !Character.isUpperCase(line.charAt(0));
            if (first) {
                String[] range = line.split("[- ]", 3);
                inside =
                        Long.compareUnsigned(Long.parseUnsignedLong(range[0], 16), address) <= 0
                                && Long.compareUnsigned(
                                                address, Long.parseUnsignedLong(range[1], 16))
                                        < 0;
            }
            if (inside && (name.isEmpty() || line.startsWith(name + ":"))) {
                return Optional.of(first ? line : line.substring(name.length() + 1).strip());
            }
        }
        return Optional.empty();
    }

    public static List<String> lines(String file) {
        try {
            return Files.readAllLines(Path.of("/proc/self").resolve(file), ISO_8859_1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
