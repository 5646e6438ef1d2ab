package dev.ferrule.samples.examples;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.raw.Abi;
import dev.ferrule.posix.raw.Libc;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.StructLayout;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.LongSupplier;

/**
 * The {@code os} module of a scripting language, on the raw layer. Such a language hands plain
 * numbers to its scripts, takes constants by their C names, and raises errors of its own.
 */
public final class ScriptOs {
    private static final StructLayout STAT = Abi.struct("stat").orElseThrow();
    private static final int O_CLOEXEC = constant("O_CLOEXEC");

    /** What a script catches. */
    public static final class OsError extends RuntimeException {
        private static final long serialVersionUID = 1;

        /** The number that a script compares. */
        public final int errno;

        OsError(int errno) {
            super("[Errno " + errno + "] " + Errno.of(errno).strerror());
            this.errno = errno;
        }
    }

    private final Runnable runSignalHandlers;

    /** The language's own signal handlers get their turn whenever a call is interrupted. */
    public ScriptOs(Runnable runSignalHandlers) {
        this.runSignalHandlers = runSignalHandlers;
    }

    public static int constant(String name) {
        return (int)
                Abi.constant(name)
                        .orElseThrow(() -> new NoSuchElementException("os has no " + name));
    }

    private long call(LongSupplier raw) {
        long result = raw.getAsLong();
        for (; result == -Errno.EINTR.code(); result = raw.getAsLong()) {
            runSignalHandlers.run();
        }
        return check(result);
    }

    private static long check(long result) {
        if (result < 0) {
            throw new OsError((int) -result);
        }
        return result;
    }

    private static MemorySegment path(String path, Arena arena) {
        try {
            return PathCodec.toPosixPath(path, arena);
        } catch (ErrnoException e) {
            throw new OsError(e.code());
        }
    }

    public int open(String path, int flags, int mode) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment name = path(path, arena);
            return (int) call(() -> Libc.open(name, flags | O_CLOEXEC, mode));
        }
    }

    public byte[] read(int fd, int count) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(count);
            return buffer.asSlice(0, call(() -> Libc.read(fd, buffer, count))).toArray(JAVA_BYTE);
        }
    }

    public int write(int fd, byte[] bytes) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocateFrom(JAVA_BYTE, bytes);
            return (int) call(() -> Libc.write(fd, buffer, bytes.length));
        }
    }

    /** Never repeated: the number is free whatever it returns. */
    public void close(int fd) {
        check(Libc.close(fd));
    }

    public int[] pipe() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment ends = arena.allocate(JAVA_INT, 2);
            check(Libc.pipe2(ends, O_CLOEXEC));
            return ends.toArray(JAVA_INT);
        }
    }

    public Map<String, Long> stat(String path) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment name = path(path, arena);
            MemorySegment struct = arena.allocate(STAT);
            call(() -> Libc.stat(name, struct));
            Stat stat = Stat.from(struct);
            return Map.of(
                    "st_mode",
                    (long) stat.mode(),
                    "st_size",
                    stat.size(),
                    "st_mtime",
                    stat.mtime().getEpochSecond());
        }
    }

    public int getpid() {
        return (int) Libc.getpid();
    }

    /** A nice value may be -1, so it comes through a segment. */
    public int getpriority(int which, int who) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment nice = arena.allocate(JAVA_LONG);
            check(Libc.getpriority(which, who, nice));
            return (int) nice.get(JAVA_LONG, 0);
        }
    }

    /**
     * There is no raw way to start a child, so the script's numbers are lent to a {@link Spawn}.
     */
    public int system(String command, int stdout) {
        try (Child child = Spawn.of("/bin/sh", "-c", command).stdout(Fd.borrow(stdout)).start()) {
            return child.waitFor().shellCode();
        } catch (ErrnoException e) {
            throw new OsError(e.code());
        }
    }
}
