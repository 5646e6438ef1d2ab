package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.EACCES;
import static dev.ferrule.generated.Errnos.ELOOP;
import static dev.ferrule.generated.Errnos.ENAMETOOLONG;
import static dev.ferrule.generated.Errnos.ENODEV;
import static dev.ferrule.generated.Errnos.ENOENT;
import static dev.ferrule.generated.Errnos.ENOTDIR;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds programs as {@code execvp(3)} does. */
public final class ProgramSearch {
    /** The errors after which the next directory is tried. */
    static final int[] PASSED_OVER = {ENOENT, ENOTDIR, EACCES, ENODEV, ELOOP, ENAMETOOLONG};

    private ProgramSearch() {}

    /** Returns the paths to try, in order. */
    public static List<String> candidates(String program, Optional<String> path) {
        if (program.isEmpty() || program.contains("/")) {
            return List.of(program);
        }
        return Stream.of(path.orElse("/bin:/usr/bin").split(":", -1))
                .map(dir -> dir.isEmpty() ? program : dir + "/" + program)
                .toList();
    }

    public static boolean passesOver(long result) {
        return IntStream.of(PASSED_OVER).anyMatch(errno -> result == -errno);
    }

    /** Returns the error of a search in which every candidate was passed over. */
    public static long verdict(List<Long> results) {
        return results.size() == 1
                ? results.getFirst()
                : results.contains((long) -EACCES) ? -EACCES : -ENOENT;
    }
}
