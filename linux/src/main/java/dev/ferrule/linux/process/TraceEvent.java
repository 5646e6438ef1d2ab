package dev.ferrule.linux.process;

import dev.ferrule.generated.LinuxProcessConstants;
import dev.ferrule.posix.process.WaitStatus;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Why a {@link Tracee} has stopped, if not for a signal or a system call: C's {@code PTRACE_EVENT_}
 * constants. Later releases may add constants.
 */
public enum TraceEvent {
    /** It has forked; the message is the child. */
    FORK(LinuxProcessConstants.PTRACE_EVENT_FORK),
    /** It has vforked; the message is the child. */
    VFORK(LinuxProcessConstants.PTRACE_EVENT_VFORK),
    /** It has made a thread; the message is that. */
    CLONE(LinuxProcessConstants.PTRACE_EVENT_CLONE),
    /** It has a new program; the message is its former thread id. */
    EXEC(LinuxProcessConstants.PTRACE_EVENT_EXEC),
    /** It is ending; the message is C's status. */
    EXIT(LinuxProcessConstants.PTRACE_EVENT_EXIT),
    /** A filter has handed a call over; the message is the filter's data. */
    SECCOMP(LinuxProcessConstants.PTRACE_EVENT_SECCOMP),
    /** It was interrupted, or stopped by job control, after {@link Tracee#seize}. */
    STOP(LinuxProcessConstants.PTRACE_EVENT_STOP);

    final int code;

    TraceEvent(int code) {
        this.code = code;
    }

    /** Returns the event of a stop, if it has one that is known here. */
    public static Optional<TraceEvent> of(WaitStatus.Traced stop) {
        return Stream.of(values()).filter(event -> event.code == stop.event()).findAny();
    }
}
