package dev.ferrule.posix.io;

import static dev.ferrule.generated.Errnos.EFBIG;
import static dev.ferrule.generated.Errnos.EIO;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Transfer;
import java.io.EOFException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Repeats a read or write until a whole buffer is done. */
final class Whole {
    private static final int FIRST_GUESS = 8 << 10;
    private static final int LONGEST_READ = 1 << 20;
    private static final int LONGEST_ARRAY = Integer.MAX_VALUE - 8;

    private Whole() {}

    static void read(Transfer read, Fd fd, MemorySegment buffer, long offset)
            throws ErrnoException, EOFException {
        requireWhole(repeat(read, fd, buffer, offset), buffer.byteSize());
    }

    static void read(Transfer read, Fd fd, ByteBuffer buffer, long offset)
            throws ErrnoException, EOFException {
        int wanted = buffer.remaining();
        requireWhole(repeat(read, fd, buffer, offset), wanted);
    }

    static void write(Transfer write, Fd fd, MemorySegment buffer, long offset)
            throws ErrnoException {
        requireProgress(write, repeat(write, fd, buffer, offset) == buffer.byteSize());
    }

    static void write(Transfer write, Fd fd, ByteBuffer buffer, long offset) throws ErrnoException {
        repeat(write, fd, buffer, offset);
        requireProgress(write, !buffer.hasRemaining());
    }

    /** Returns how much was moved before a call moved nothing. */
    private static long repeat(Transfer transfer, Fd fd, MemorySegment buffer, long offset)
            throws ErrnoException {
        long done = 0;
        long count = 1;
        while (count > 0 && done < buffer.byteSize()) {
            count =
                    transfer.check(
                            transfer.run(
                                    fd, done == 0 ? buffer : buffer.asSlice(done), offset + done));
            done += count;
        }
        return done;
    }

    private static long repeat(Transfer transfer, Fd fd, ByteBuffer buffer, long offset)
            throws ErrnoException {
        long done = 0;
        long count = 1;
        while (count > 0 && buffer.hasRemaining()) {
            count = transfer.check(transfer.run(fd, buffer, offset + done));
            done += count;
        }
        return done;
    }

    private static void requireWhole(long got, long wanted) throws EOFException {
        if (got < wanted) {
            throw new EOFException("end of file after " + got + " of " + wanted + " bytes");
        }
    }

    /** A device that takes nothing and reports no error would keep a loop going for ever. */
    private static void requireProgress(Transfer write, boolean progressed) throws ErrnoException {
        write.check(progressed ? 0 : -EIO);
    }

    /** Asks for no size: files in {@code /proc} and {@code /sys} give a false one. */
    static byte[] readAll(Fd fd) throws ErrnoException {
        byte[] bytes = new byte[FIRST_GUESS];
        int size = 0;
        int count;
        do {
            if (size == LONGEST_ARRAY) {
                throw ErrnoException.of("read", EFBIG);
            }
            if (size == bytes.length) {
                bytes = Arrays.copyOf(bytes, (int) Math.min(2L * size, LONGEST_ARRAY));
            }
            count = Io.read(fd, bytes, size, Math.min(bytes.length - size, LONGEST_READ));
            size += count;
        } while (count > 0);
        return Arrays.copyOf(bytes, size);
    }
}
