package dev.ferrule.posix.internal;

import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.generated.DirentStruct;
import dev.ferrule.generated.FsConstants;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.io.Fd;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Reads a directory's records. */
public final class Dirents {
    private static final int BUFFER_SIZE = 32 << 10;

    /**
     * Makes an entry.
     *
     * @param <T> the entry's type
     */
    @FunctionalInterface
    public interface Factory<T> {
        T make(String name, long ino, FileType type, long nextOffset);
    }

    private Dirents() {}

    /** Returns the entries that one call gives, with {@code .} and {@code ..}; none at the end. */
    public static <T> List<T> read(String call, Fd dir, Factory<T> factory) throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            MemorySegment memory = scratch.buffer(call, BUFFER_SIZE);
            long size =
                    Errors.check(
                            call,
                            OS.getdents64(scratch, scratch.pin(call, dir), memory, BUFFER_SIZE));
            return parse(scratch, Scratch.view(memory.asSlice(0, size)), factory);
        }
    }

    /** Stops at a record that is not whole, which the kernel never gives. */
    public static <T> List<T> parse(Scratch scratch, ByteBuffer records, Factory<T> factory) {
        List<T> entries = new ArrayList<>();
        int at = 0;
        while (records.limit() - at > DirentStruct.d_name$OFFSET) {
            int length = (int) DirentStruct.d_reclen(records, at);
            if (length <= DirentStruct.d_name$OFFSET || length > records.limit() - at) {
                break;
            }
            entries.add(entry(scratch, records, at, factory));
            at += length;
        }
        return entries;
    }

    private static <T> T entry(Scratch scratch, ByteBuffer records, int at, Factory<T> factory) {
        int room = (int) DirentStruct.d_reclen(records, at) - DirentStruct.d_name$OFFSET;
        return factory.make(
                scratch.decode(records, at + DirentStruct.d_name$OFFSET, room),
                DirentStruct.d_ino(records, at),
                type((int) DirentStruct.d_type(records, at)),
                DirentStruct.d_off(records, at));
    }

    private static FileType type(int code) {
        return switch (code) {
            case FsConstants.DT_REG -> FileType.REGULAR;
            case FsConstants.DT_DIR -> FileType.DIRECTORY;
            case FsConstants.DT_LNK -> FileType.SYMLINK;
            case FsConstants.DT_FIFO -> FileType.FIFO;
            case FsConstants.DT_CHR -> FileType.CHARACTER_DEVICE;
            case FsConstants.DT_BLK -> FileType.BLOCK_DEVICE;
            case FsConstants.DT_SOCK -> FileType.SOCKET;
            default -> FileType.UNKNOWN;
        };
    }
}
