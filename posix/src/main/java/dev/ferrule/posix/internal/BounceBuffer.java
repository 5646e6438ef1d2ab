package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.ENOMEM;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.posix.ErrnoException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The native memory through which heap data passes, since the collector may move an array. */
final class BounceBuffer {
    /** Enough for {@code O_DIRECT} on common devices. */
    static final int ALIGNMENT = 4096;

    /** A larger buffer is freed after the call. */
    static final long LARGEST_KEPT = 1 << 20;

    private static final long SMALL_SIZE = 64 << 10;

    private MemorySegment small = MemorySegment.NULL;
    private MemorySegment large = MemorySegment.NULL;

    MemorySegment get(Scratch scratch, String call, long size) throws ErrnoException {
        if (size > SMALL_SIZE) {
            return size <= large.byteSize() ? large : grow(scratch, call, size);
        }
        if (small.byteSize() == 0) {
            small = Arena.global().allocate(SMALL_SIZE, ALIGNMENT);
        }
        return small;
    }

    /** Not from an arena, which would zero it: a big buffer often gets a small read. */
    private MemorySegment grow(Scratch scratch, String call, long size) throws ErrnoException {
        free(scratch);
        long rounded = Math.max(LARGEST_KEPT, (size + ALIGNMENT - 1) & -ALIGNMENT);
        long address = OS.alignedAlloc(scratch, ALIGNMENT, rounded);
        if (address <= 0) {
            throw ErrnoException.of(call, ENOMEM);
        }
        large = Pointers.segment(address, rounded);
        return large;
    }

    void trim(Scratch scratch) {
        if (large.byteSize() > LARGEST_KEPT) {
            free(scratch);
        }
    }

    private void free(Scratch scratch) {
        if (large.byteSize() > 0) {
            OS.free(scratch, large);
            large = MemorySegment.NULL;
        }
    }
}
