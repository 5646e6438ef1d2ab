package dev.ferrule.linux.uring;

import static dev.ferrule.generated.Errnos.EBUSY;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import dev.ferrule.generated.IoUringParamsStruct;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.Heap;
import dev.ferrule.posix.io.Fd;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The entries, their shared counters, and what each keeps alive until the kernel has taken it. The
 * counters wrap, so only their differences are compared.
 */
final class SubmissionQueue {
    private static final VarHandle COUNTER = JAVA_INT.varHandle();

    /** What one entry keeps. */
    private static final class Kept {
        @Nullable Descriptor descriptor;

        /** What gives the rest up. */
        final List<Runnable> more = new ArrayList<>(0);
    }

    final int entries;
    private final MemorySegment ring;
    private final long headAt;
    private final long tailAt;
    private final long flagsAt;
    private final Sqe[] sqes;
    private final Kept[] kept;

    /** After the last entry that is whole. */
    private int tail;

    /** After the last entry whose holds are given up. */
    private int retired;

    /** After the last entry that the kernel has been shown. */
    private int flushed;

    /** Whether the entry that is begun takes over the hold of the one before. */
    private boolean inherits;

    SubmissionQueue(MemorySegment params, MemorySegment ring, MemorySegment memory, int entrySize) {
        this.ring = ring;
        entries = (int) IoUringParamsStruct.sq_entries(params, 0);
        headAt = IoUringParamsStruct.sq_off_head(params, 0);
        tailAt = IoUringParamsStruct.sq_off_tail(params, 0);
        flagsAt = IoUringParamsStruct.sq_off_flags(params, 0);
        tail = head();
        retired = tail;
        flushed = tail;
        sqes = new Sqe[entries];
        kept = new Kept[entries];
        for (int i = 0; i < entries; i++) {
            ring.set(
                    JAVA_INT,
                    IoUringParamsStruct.sq_off_array(params, 0) + (long) i * Integer.BYTES,
                    i);
            sqes[i] = new Sqe(memory, (long) i * entrySize, entrySize);
            kept[i] = new Kept();
        }
    }

    private int head() {
        return (int) COUNTER.getAcquire(ring, headAt);
    }

    int flags() {
        return (int) COUNTER.getAcquire(ring, flagsAt);
    }

    int ready() {
        return tail - head();
    }

    /**
     * Returns the next entry, which counts only after {@link #commit}. So one whose arguments are
     * refused is never seen by the kernel.
     */
    Sqe begin(int opcode, long userData) throws ErrnoException {
        if (tail - retired == entries) {
            retire();
            if (tail - retired == entries) {
                throw ErrnoException.of("io_uring_get_sqe", EBUSY);
            }
        }
        release(tail);
        inherits = false;
        Sqe sqe = sqes[tail & (entries - 1)];
        sqe.reset(opcode, userData);
        return sqe;
    }

    Sqe commit(Sqe sqe) {
        if (inherits) {
            kept[tail & (entries - 1)].descriptor = kept[(tail - 1) & (entries - 1)].descriptor;
            kept[(tail - 1) & (entries - 1)].descriptor = null;
        }
        tail++;
        return sqe;
    }

    /**
     * Returns a descriptor's number, which stays its own until the kernel has taken the entry that
     * is begun.
     */
    int hold(Fd fd) throws ErrnoException {
        var descriptor = (Descriptor) fd;
        Kept own = kept[tail & (entries - 1)];
        boolean first = own.descriptor == null && !inherits;
        // A run of entries for one descriptor shares a hold, which spares each two atomic
        // operations.
        if (first
                && tail != flushed
                && descriptor.equals(kept[(tail - 1) & (entries - 1)].descriptor)) {
            int number = descriptor.number();
            if (number != -1) {
                inherits = true;
                return number;
            }
        }
        int number = descriptor.acquire("io_uring_get_sqe");
        if (first) {
            own.descriptor = descriptor;
        } else {
            own.more.add(descriptor::releaseHold);
        }
        return number;
    }

    /** Returns zeroed memory that lasts as long. */
    MemorySegment allocate(long size) throws ErrnoException {
        MemorySegment memory = Heap.allocate("io_uring_get_sqe", size, Long.BYTES).fill((byte) 0);
        kept[tail & (entries - 1)].more.add(() -> Heap.free(memory));
        return memory;
    }

    /** Shows the entries to the kernel, and returns how many it has yet to take. */
    int flush() {
        if (tail - retired < entries) {
            release(tail);
        }
        flushed = tail;
        COUNTER.setRelease(ring, tailAt, tail);
        return ready();
    }

    /** Forgets the entries that the kernel has not been shown. */
    void discardUnflushed() {
        while (tail != flushed) {
            release(--tail);
        }
    }

    void retire() {
        for (int head = head(); retired != head; retired++) {
            release(retired);
        }
    }

    void releaseAll() {
        for (int i = 0; i < entries; i++) {
            release(i);
        }
    }

    private void release(int position) {
        Kept of = kept[position & (entries - 1)];
        sqes[position & (entries - 1)].retire();
        if (of.descriptor != null) {
            of.descriptor.releaseHold();
            of.descriptor = null;
        }
        while (!of.more.isEmpty()) {
            of.more.removeLast().run();
        }
    }
}
