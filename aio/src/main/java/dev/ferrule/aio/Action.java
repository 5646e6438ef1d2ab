package dev.ferrule.aio;

import static dev.ferrule.generated.Errnos.EOPNOTSUPP;

import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.poll.PollEvents;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one kind of operation does on each engine. Its results are as the raw layer's: a number, or
 * {@code -errno}.
 *
 * @param <T> what the caller gets for a success
 */
abstract class Action<T> {
    /** What {@link #attempt} returns if only a thread that may block can do it. */
    static final long MUST_BLOCK = -EOPNOTSUPP - 0x10000L;

    /** How it waits. */
    enum Kind {
        /** On the ring, or else in the pool. */
        FILE,
        /** On the ring, or else by attempts whenever its descriptor is ready. */
        POLLED,
        /** In the pool. */
        BLOCKING,
        /** In the pool for the caller's own calls. */
        CALLERS,
        /** On a timer. */
        SLEEP
    }

    final String call;
    final Kind kind;

    /** Held from the start to the end. Closing one cancels the operation. */
    final List<Fd> descriptors;

    Action(String call, Kind kind, Fd... descriptors) {
        this.call = call;
        this.kind = kind;
        this.descriptors = List.of(descriptors);
    }

    /** What the exception names. */
    @Nullable String subject() {
        return null;
    }

    /**
     * For a plain call: does it on the caller's thread if that takes no waiting, which spares two
     * changes of thread. Otherwise returns null.
     */
    @Nullable T atOnce() throws ErrnoException {
        return null;
    }

    /** Whether waiting for readiness is of no use, after the ring has answered {@code EAGAIN}. */
    boolean isAlwaysReady(Request<T> request) {
        return kind != Kind.POLLED;
    }

    /** Runs on the caller's thread before the start, and returns the memory for the kernel. */
    Staging stage() throws ErrnoException {
        return Staging.NONE;
    }

    /** Adds one entry. */
    void prepare(IoUring ring, long id, Request<T> request) throws ErrnoException {
        throw new IllegalStateException(call + " has no entry");
    }

    /** What its first descriptor must be ready for. */
    PollEvents events() {
        return PollEvents.IN;
    }

    /**
     * Does it if that takes no waiting, and otherwise gives {@code -EAGAIN} or {@link #MUST_BLOCK}.
     */
    long attempt(Request<T> request) throws ErrnoException {
        return MUST_BLOCK;
    }

    /** Does it in the pool. */
    long block(Request<T> request) throws ErrnoException {
        throw new IllegalStateException(call + " never blocks");
    }

    /** Runs once on the caller's thread, after a success. */
    abstract T finish(Request<T> request, long result) throws ErrnoException;

    boolean takesCloseAsSuccess() {
        return false;
    }

    /** Whether the result is a descriptor, which somebody must close. */
    boolean makesDescriptor() {
        return false;
    }
}
