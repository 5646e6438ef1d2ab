package dev.ferrule.samples.cli;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import java.util.List;

/** Recovers the bytes of the command line, which the JVM decodes by the locale and may lose. */
public final class Arguments {
    private Arguments() {}

    /** Returns the arguments of {@code main} in Ferrule's encoding of paths. */
    public static List<String> exact(String[] args) {
        if (String.join("", args).chars().allMatch(c -> c < 0x80)) {
            return List.of(args);
        }
        try (Fd file = Fs.open("/proc/self/cmdline", OpenFlags.RDONLY)) {
            // The JVM's own options come first, and a NUL ends each word.
            List<String> words = List.of(PathCodec.decode(Io.readAll(file)).split("\0", -1));
            int end = words.size() - 1;
            return end < args.length ? List.of(args) : words.subList(end - args.length, end);
        } catch (ErrnoException noProc) {
            return List.of(args);
        }
    }
}
