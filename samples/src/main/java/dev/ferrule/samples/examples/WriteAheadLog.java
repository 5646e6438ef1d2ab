package dev.ferrule.samples.examples;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dev.ferrule.linux.fs.DirectAlignment;
import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.LockType;
import dev.ferrule.posix.io.OpenFlags;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.zip.CRC32C;

/**
 * A write-ahead log on {@code O_DIRECT} and {@code fdatasync}. A record is durable once {@link
 * #append} returns. For one thread at a time.
 *
 * <p>A record is a checksum, a length and the payload, padded to whole blocks so that a torn write
 * can't damage an earlier one. Recovery ends at the first record that doesn't check out.
 */
public final class WriteAheadLog implements AutoCloseable {
    /** Part of the format, so that a log can move to a device with smaller sectors. */
    private static final DirectAlignment BLOCKS = new DirectAlignment(4096, 4096);

    private static final ValueLayout.OfInt INT =
            ValueLayout.JAVA_INT.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final int CHECKSUM = 0;
    private static final int LENGTH = 4;
    private static final int PAYLOAD = 8;
    private static final int LONGEST = 1 << 20;

    private final Fd file;
    private final MemorySegment buffer = BLOCKS.allocate(Arena.ofAuto(), PAYLOAD + LONGEST);
    private long end;

    private WriteAheadLog(Fd file) {
        this.file = file;
    }

    /** Opens or creates the log in a directory, and replays the records that it has. */
    public static WriteAheadLog open(Path directory, Consumer<byte[]> replay) throws IOException {
        try (Fd dir = Fs.open(directory, OpenFlags.RDONLY.or(OpenFlags.DIRECTORY))) {
            var log =
                    new WriteAheadLog(
                            Fs.openat(
                                    dir,
                                    "wal",
                                    OpenFlags.RDWR.or(OpenFlags.CREAT).or(OpenFlags.DIRECT),
                                    0600));
            try {
                log.recover(replay);
                Fs.fsync(dir); // A new file's name is durable only now.
                return log;
            } catch (IOException | RuntimeException e) {
                log.close();
                throw e;
            }
        }
    }

    private void recover(Consumer<byte[]> replay) throws IOException {
        if (!Fs.tryFlock(file, LockType.EXCLUSIVE)) {
            throw new IOException("the log is in use");
        }
        if (BLOCKS.offset() % LinuxFs.directAlignment(file).offset() != 0) {
            throw new IOException("the device's sectors are larger than the log's blocks");
        }
        long size = Fs.fstat(file).size();
        while (end + BLOCKS.offset() <= size) {
            Io.preadFully(file, blocks(0), end);
            int length = buffer.get(INT, LENGTH);
            if (length < 0 || length > LONGEST || end + blocks(length).byteSize() > size) {
                break;
            }
            Io.preadFully(file, blocks(length), end);
            if (buffer.get(INT, CHECKSUM) != checksum(length)) {
                break;
            }
            replay.accept(buffer.asSlice(PAYLOAD, length).toArray(JAVA_BYTE));
            end += blocks(length).byteSize();
        }
        // Otherwise the rest of a torn record could later pass for a record of its own.
        Fs.ftruncate(file, end);
        Fs.fdatasync(file);
    }

    /**
     * Adds a record of up to 1 MiB. After a failure the log is closed: open it again to recover.
     */
    public void append(byte[] payload) throws ErrnoException {
        if (payload.length > LONGEST) {
            throw new IllegalArgumentException(
                    "a record of " + payload.length + " bytes is too long");
        }
        MemorySegment record = blocks(payload.length).fill((byte) 0);
        record.set(INT, LENGTH, payload.length);
        MemorySegment.copy(payload, 0, record, JAVA_BYTE, PAYLOAD, payload.length);
        record.set(INT, CHECKSUM, checksum(payload.length));
        try {
            Io.pwriteFully(file, record, end);
            Fs.fdatasync(file);
        } catch (ErrnoException e) {
            close(); // A later sync could succeed without this data.
            throw e;
        }
        end += record.byteSize();
    }

    private MemorySegment blocks(int length) {
        return buffer.asSlice(0, BLOCKS.roundUp(PAYLOAD + length));
    }

    private int checksum(int length) {
        var crc = new CRC32C();
        crc.update(buffer.asSlice(LENGTH, PAYLOAD - LENGTH + length).asByteBuffer());
        return (int) crc.getValue();
    }

    @Override
    public void close() throws ErrnoException {
        file.close();
    }
}
