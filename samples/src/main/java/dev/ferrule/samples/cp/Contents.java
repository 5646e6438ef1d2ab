package dev.ferrule.samples.cp;

import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.samples.progress.Task;
import java.util.OptionalLong;

/** Copies a regular file's bytes into an empty one. */
final class Contents {
    /** How much is copied between updates of the display. */
    private static final long STEP = 32 << 20;

    private Contents() {}

    static void copy(Fd in, Fd out, Stat from, Task parent, String name) throws ErrnoException {
        try (Task task = parent.start(name, "bytes")) {
            copy(in, out, from, task);
        }
    }

    private static void copy(Fd in, Fd out, Stat from, Task task) throws ErrnoException {
        if (from.size() > 0 && LinuxFs.tryReflink(in, out)) {
            return;
        }
        if (!hasHoles(in, from)) {
            // To the real end, whatever the size says: /proc says 0 and /sys says 4096.
            copyRange(in, out, 0, Long.MAX_VALUE, task);
            return;
        }
        OptionalLong data = Io.tryLseek(in, 0, Whence.DATA);
        while (data.isPresent()) {
            long start = data.getAsLong();
            long end = Io.lseek(in, start, Whence.HOLE);
            copyRange(in, out, start, end, task);
            data = Io.tryLseek(in, end, Whence.DATA);
        }
        Fs.ftruncate(out, Fs.fstat(in).size());
    }

    private static void copyRange(Fd in, Fd out, long start, long end, Task task)
            throws ErrnoException {
        long count = 1;
        for (long at = start; at < end && count > 0; at += count) {
            count = Io.copyFileRange(in, at, out, at, Math.min(STEP, end - at));
            task.advance(count);
        }
    }

    private static boolean hasHoles(Fd in, Stat from) throws ErrnoException {
        try {
            return Io.tryLseek(in, 0, Whence.HOLE).orElse(Long.MAX_VALUE) < from.size();
        } catch (ErrnoException.InvalidArgument
                | ErrnoException.Unseekable
                | ErrnoException.Unsupported e) {
            return false;
        }
    }
}
