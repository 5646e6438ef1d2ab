package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.ENOMEM;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.posix.ErrnoException;
import java.lang.foreign.MemorySegment;

/** The C library's heap, for memory that outlives a call and changes threads. */
public final class Heap {
    private Heap() {}

    /** The memory is not zeroed. */
    public static MemorySegment allocate(String call, long size, long alignment)
            throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            long address = OS.alignedAlloc(scratch, alignment, (size + alignment) & -alignment);
            Errors.check(call, address <= 0 ? -ENOMEM : 0);
            return Pointers.segment(address, size);
        }
    }

    public static void free(MemorySegment memory) {
        try (Scratch scratch = Scratch.open()) {
            OS.free(scratch, memory);
        }
    }
}
