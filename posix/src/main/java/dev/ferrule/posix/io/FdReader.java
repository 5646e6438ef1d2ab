package dev.ferrule.posix.io;

import static dev.ferrule.generated.Errnos.EMSGSIZE;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dev.ferrule.posix.ErrnoException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Objects;

/**
 * Reads a descriptor through a buffer.
 *
 * {@snippet :
 * try (var in = new FdReader(Fs.open("/etc/passwd", OpenFlags.RDONLY))) {
 *     for (byte[] line; (line = in.readUntil((byte) '\n', 4096)).length > 0; ) {
 *         System.out.write(line);
 *     }
 * }
 * }
 *
 * <p>Each {@code read} makes at most one system call, and one at least as large as the buffer goes
 * straight to the caller's memory. As in any {@link InputStream}, it returns -1 at the end. When
 * {@code read}, {@code peek} or {@code readUntil} throws, nothing has been consumed, so on a
 * non-blocking descriptor it can be tried again. For one thread at a time.
 */
public final class FdReader extends InputStream {
    private static final int DEFAULT_CAPACITY = 16 << 10;

    private final Fd fd;
    private final int capacity;
    private byte[] buffer;
    private int start;
    private int end;

    /** Makes a reader with a buffer of 16 KiB. Closing it closes the descriptor. */
    public FdReader(Fd fd) {
        this(fd, DEFAULT_CAPACITY);
    }

    /** Makes a reader with a buffer of this size, which grows only for a longer peek or record. */
    public FdReader(Fd fd, int capacity) {
        if (capacity <= 0) {
            throw new IllegalArgumentException("capacity must be positive: " + capacity);
        }
        this.fd = Objects.requireNonNull(fd);
        this.capacity = capacity;
        this.buffer = new byte[capacity];
    }

    /** Returns the next byte, 0 to 255, without consuming it, or -1 at the end. */
    public int peek() throws ErrnoException {
        return start < end || fill() ? buffer[start] & 0xFF : -1;
    }

    /** Returns the next {@code count} bytes without consuming them; fewer only at the end. */
    public byte[] peek(int count) throws ErrnoException {
        requireNotNegative(count);
        boolean more = true;
        while (more && available() < count) {
            more = fill();
        }
        return Arrays.copyOfRange(buffer, start, start + Math.min(count, available()));
    }

    /** Consumes {@code count} bytes, and returns how many there were: fewer only at the end. */
    public long discard(long count) throws ErrnoException {
        requireNotNegative(count);
        long left = count;
        while (left > 0 && peek() >= 0) {
            int step = (int) Math.min(left, available());
            start += step;
            left -= step;
        }
        return count - left;
    }

    /**
     * Consumes and returns the bytes up to and including the delimiter. The last record of the
     * input may lack it; after that the result is empty.
     *
     * @param limit the longest record to accept, with its delimiter
     * @throws ErrnoException {@code EMSGSIZE} if the record is longer
     */
    public byte[] readUntil(byte delimiter, int limit) throws ErrnoException {
        requireNotNegative(limit);
        int length = 0;
        while (length < available() || fill()) {
            if (length == limit) {
                throw ErrnoException.of("read", EMSGSIZE);
            }
            if (buffer[start + length++] == delimiter) {
                break;
            }
        }
        start += length;
        return Arrays.copyOfRange(buffer, start - length, start);
    }

    @Override
    public int read() throws ErrnoException {
        int next = peek();
        start += next < 0 ? 0 : 1;
        return next;
    }

    @Override
    public int read(byte[] target) throws ErrnoException {
        return read(target, 0, target.length);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws ErrnoException {
        Objects.checkFromIndexSize(offset, length, target.length);
        return (int) read(MemorySegment.ofArray(target).asSlice(offset, length));
    }

    /** Reads into a segment, and returns the count, or -1 at the end. */
    public long read(MemorySegment target) throws ErrnoException {
        if (target.byteSize() == 0) {
            return 0;
        }
        if (available() == 0 && target.byteSize() >= capacity) {
            long count = Io.read(fd, target);
            return count == 0 ? -1 : count;
        }
        if (peek() < 0) {
            return -1;
        }
        int count = (int) Math.min(target.byteSize(), available());
        MemorySegment.copy(buffer, start, target, JAVA_BYTE, 0, count);
        start += count;
        return count;
    }

    @Override
    public long skip(long count) throws ErrnoException {
        return discard(Math.max(count, 0));
    }

    /** Returns how many bytes are in the buffer. */
    @Override
    public int available() {
        return end - start;
    }

    /** Closes the descriptor, and drops what is in the buffer. */
    @Override
    public void close() throws ErrnoException {
        start = end;
        fd.close();
    }

    /** Adds to the buffer with one call, and returns false at the end. */
    private boolean fill() throws ErrnoException {
        int kept = available();
        if (kept == 0 || end == buffer.length) {
            // Doubling when over half is kept bounds the copying for a long record.
            byte[] next =
                    kept > buffer.length / 2
                            ? new byte[Math.multiplyExact(buffer.length, 2)]
                            : buffer;
            System.arraycopy(buffer, start, next, 0, kept);
            buffer = next;
            start = 0;
            end = kept;
        }
        int count = Io.read(fd, buffer, end, buffer.length - end);
        end += count;
        return count > 0;
    }

    private static void requireNotNegative(long count) {
        if (count < 0) {
            throw new IllegalArgumentException("negative count " + count);
        }
    }
}
