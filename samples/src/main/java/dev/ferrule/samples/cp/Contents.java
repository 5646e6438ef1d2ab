package dev.ferrule.samples.cp;

import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.Whence;
import java.util.OptionalLong;

/** Copies a regular file's bytes into an empty one. */
final class Contents {
    private Contents() {}

    static void copy(Fd in, Fd out, Stat from) throws ErrnoException {
        if (from.size() > 0 && LinuxFs.tryReflink(in, out)) {
            return;
        }
        if (!hasHoles(in, from)) {
            // To the real end, whatever the size says: /proc says 0 and /sys says 4096.
            Io.copyFileRangeFully(in, 0, out, 0, Long.MAX_VALUE);
            return;
        }
        OptionalLong data = Io.tryLseek(in, 0, Whence.DATA);
        while (data.isPresent()) {
            long start = data.getAsLong();
            long end = Io.lseek(in, start, Whence.HOLE);
            Io.copyFileRangeFully(in, start, out, start, end - start);
            data = Io.tryLseek(in, end, Whence.DATA);
        }
        Fs.ftruncate(out, Fs.fstat(in).size());
    }

    private static boolean hasHoles(Fd in, Stat from) throws ErrnoException {
        try {
            return Io.tryLseek(in, 0, Whence.HOLE).orElse(Long.MAX_VALUE) < from.size();
        } catch (ErrnoException.InvalidArgument | ErrnoException.Unseekable e) {
            return false;
        }
    }
}
