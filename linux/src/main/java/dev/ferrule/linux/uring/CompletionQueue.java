package dev.ferrule.linux.uring;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.ferrule.generated.IoUringCqeStruct;
import dev.ferrule.generated.IoUringParamsStruct;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** The completions and their shared counters. */
final class CompletionQueue {
    private static final VarHandle COUNTER = JAVA_INT.varHandle();

    final int entries;
    private final MemorySegment ring;
    private final long headAt;
    private final long tailAt;
    private final long cqesAt;
    private final int entrySize;

    /** The submissions, if a thread of the kernel takes them. */
    private final @Nullable SubmissionQueue polled;

    private int head;

    CompletionQueue(
            MemorySegment params,
            MemorySegment ring,
            int entrySize,
            @Nullable SubmissionQueue polled) {
        this.polled = polled;
        this.ring = ring;
        this.entrySize = entrySize;
        entries = (int) IoUringParamsStruct.cq_entries(params, 0);
        headAt = IoUringParamsStruct.cq_off_head(params, 0);
        tailAt = IoUringParamsStruct.cq_off_tail(params, 0);
        cqesAt = IoUringParamsStruct.cq_off_cqes(params, 0);
        head = ring.get(JAVA_INT, headAt);
    }

    /**
     * Acquires, so that the completions and the buffers that they tell of are read after the
     * counter.
     */
    int ready() {
        return (int) COUNTER.getAcquire(ring, tailAt) - head;
    }

    /** Releases, so that the kernel overwrites a completion only after it is read. */
    void advance(int count) {
        head += count;
        COUNTER.setRelease(ring, headAt, head);
    }

    private long first() {
        return cqesAt + (long) (head & (entries - 1)) * entrySize;
    }

    private void seen(long userData) {
        if (polled != null) {
            polled.retireCompleted(userData);
        }
    }

    /** Takes some without handing them over. */
    void skip(int count) {
        for (int i = 0; i < count; i++) {
            seen(IoUringCqeStruct.user_data(ring, first()));
            advance(1);
        }
    }

    Cqe peek() {
        seen(IoUringCqeStruct.user_data(ring, first()));
        return new Cqe(
                IoUringCqeStruct.user_data(ring, first()),
                (int) IoUringCqeStruct.res(ring, first()),
                (int) IoUringCqeStruct.flags(ring, first()));
    }

    long[] peekExtra() {
        return ring.asSlice(first() + IoUringCqeStruct.SIZE, entrySize - IoUringCqeStruct.SIZE)
                .toArray(JAVA_LONG);
    }

    /**
     * Each is taken before it is handed over, so a handler that throws or drains sees none twice.
     */
    int drain(IoUring.Handler handler, int most) throws IOException {
        int count = 0;
        for (; count < most && ready() > 0; count++) {
            long at = first();
            long userData = IoUringCqeStruct.user_data(ring, at);
            int result = (int) IoUringCqeStruct.res(ring, at);
            int flags = (int) IoUringCqeStruct.flags(ring, at);
            advance(1);
            seen(userData);
            handler.completed(userData, result, flags);
        }
        return count;
    }
}
