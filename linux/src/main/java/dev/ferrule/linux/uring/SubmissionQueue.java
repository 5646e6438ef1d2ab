package dev.ferrule.linux.uring;

import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.EBUSY;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import dev.ferrule.generated.IoUringParamsStruct;
import dev.ferrule.generated.UringConstants;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.Heap;
import dev.ferrule.posix.io.Fd;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The entries, their shared counters, and what each keeps alive until the kernel has taken it. The
 * counters wrap, so only their differences are compared.
 */
final class SubmissionQueue {
    private static final VarHandle COUNTER = JAVA_INT.varHandle();

    private static final String CALL = "io_uring_get_sqe";

    /** How long to wait for the polling thread to finish a round. */
    private static final long PATIENCE_NANOS = 200_000_000;

    /** What one entry keeps. None has more than two descriptors. */
    private static final class Kept {
        @Nullable Descriptor first;
        @Nullable Descriptor second;
        final List<MemorySegment> memory = new ArrayList<>(0);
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

    /** The descriptors of the entry that is begun, which are not held yet. */
    private @Nullable Descriptor first;

    private @Nullable Descriptor second;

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
                throw ErrnoException.of(CALL, EBUSY);
            }
        }
        release(tail);
        first = null;
        second = null;
        Sqe sqe = sqes[tail & (entries - 1)];
        sqe.reset(opcode, userData);
        return sqe;
    }

    /** Takes the holds, so that an entry that was refused has none. */
    Sqe commit(Sqe sqe) throws ErrnoException {
        Kept own = kept(tail);
        if (second != null) {
            second.acquire(CALL);
            own.second = second;
        }
        if (first != null) {
            Kept before = kept(tail - 1);
            // A run of entries for one descriptor shares a hold, which spares each two atomic
            // operations. Its last entry has it, since the kernel takes that one last.
            if (tail != flushed && first.equals(before.first)) {
                before.first = null;
            } else {
                acquireFirst(first);
            }
            own.first = first;
        }
        tail++;
        return sqe;
    }

    private void acquireFirst(Descriptor descriptor) throws ErrnoException {
        try {
            descriptor.acquire(CALL);
        } catch (ErrnoException closedMeanwhile) {
            release(tail);
            throw closedMeanwhile;
        }
    }

    /**
     * Returns a descriptor's number, which stays its own from {@link #commit} until the kernel has
     * taken the entry.
     */
    int hold(Fd fd) throws ErrnoException {
        int number = fd.number();
        if (number == -1) {
            throw ErrnoException.of(CALL, EBADF);
        }
        if (first == null) {
            first = (Descriptor) fd;
        } else {
            second = (Descriptor) fd;
        }
        return number;
    }

    /**
     * Returns a descriptor's number for the entry that is begun to close. The entries before it
     * then need no hold, since the kernel takes them first.
     */
    int takeOver(Descriptor descriptor) throws ErrnoException {
        int holds = 0;
        for (int at = retired; at != tail; at++) {
            holds += descriptor.equals(kept(at).first) ? 1 : 0;
            holds += descriptor.equals(kept(at).second) ? 1 : 0;
        }
        int number = descriptor.releaseOwned(holds);
        for (int at = retired; holds > 0 && at != tail; at++) {
            Kept of = kept(at);
            of.first = descriptor.equals(of.first) ? null : of.first;
            of.second = descriptor.equals(of.second) ? null : of.second;
        }
        return number;
    }

    /** Returns zeroed memory that lasts until the kernel has taken the entry that is begun. */
    MemorySegment allocate(long size) throws ErrnoException {
        MemorySegment memory = Heap.allocate(CALL, size, Long.BYTES).fill((byte) 0);
        kept(tail).memory.add(memory);
        return memory;
    }

    /** Returns how many entries the kernel has been shown and has yet to take. */
    int shown() {
        return flushed - head();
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

    /**
     * With a polling thread, gives up the holds of an entry that has completed, so that closing its
     * descriptor closes the file. That thread posts completions before it moves the head.
     */
    void retireCompleted(long userData) {
        retire();
        int at = retired;
        while (at != flushed && sqes[at & (entries - 1)].userData() != userData) {
            at++;
        }
        if (at == flushed) {
            return;
        }
        long start = System.nanoTime();
        while (head() - at <= 0
                && (flags() & UringConstants.IORING_SQ_NEED_WAKEUP) == 0
                && System.nanoTime() - start < PATIENCE_NANOS) {
            LockSupport.parkNanos(1_000);
        }
        retire();
    }

    void releaseAll() {
        for (int i = 0; i < entries; i++) {
            release(i);
        }
    }

    private Kept kept(int position) {
        return kept[position & (entries - 1)];
    }

    private void release(int position) {
        Kept of = kept(position);
        sqes[position & (entries - 1)].retire();
        if (of.first != null) {
            of.first.releaseHold();
            of.first = null;
        }
        if (of.second != null) {
            of.second.releaseHold();
            of.second = null;
        }
        while (!of.memory.isEmpty()) {
            Heap.free(of.memory.removeLast());
        }
    }
}
