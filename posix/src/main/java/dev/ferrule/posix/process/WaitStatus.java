package dev.ferrule.posix.process;

import dev.ferrule.posix.signal.Signal;

/** What has become of a child. A wait for its end gives {@link Exited} or {@link Signaled}. */
public sealed interface WaitStatus {
    /** Returns whether it exited with 0. */
    default boolean isSuccess() {
        return this instanceof Exited(int code) && code == 0;
    }

    /**
     * Returns what a shell would have in {@code $?}: the exit code, or 128 and the signal's number.
     */
    default int shellCode() {
        return switch (this) {
            case Exited(int code) -> code;
            case Signaled status -> 128 + status.signal().number();
            case Stopped(Signal signal) -> 128 + signal.number();
            case Traced status -> 128 + status.signal().number();
            case Continued _ -> 128 + Signal.CONT.number();
        };
    }

    /**
     * It has ended by itself.
     *
     * @param code from 0 to 255
     */
    record Exited(int code) implements WaitStatus {}

    /**
     * A signal has ended it.
     *
     * @param signal the signal
     * @param coreDumped whether a core dump was written
     */
    record Signaled(Signal signal, boolean coreDumped) implements WaitStatus {}

    /**
     * A signal has stopped it.
     *
     * @param signal the signal
     */
    record Stopped(Signal signal) implements WaitStatus {}

    /** It has gone on after a stop. */
    record Continued() implements WaitStatus {}

    /**
     * It has stopped for its tracer.
     *
     * @param signal the signal that it is about to get, or {@code TRAP} for the other stops
     * @param event this platform's {@code PTRACE_EVENT_} number, or 0
     * @param syscall whether it is entering or leaving a system call
     */
    record Traced(Signal signal, int event, boolean syscall) implements WaitStatus {}
}
