package dev.ferrule.linux.process;

import dev.ferrule.generated.LinuxProcessConstants;
import dev.ferrule.posix.Flags;

/**
 * What else a {@link Tracee} stops for: C's {@code PTRACE_O_} flags. {@code TRACESYSGOOD} is always
 * set.
 */
public final class TraceOptions extends Flags<TraceOptions> {
    /** No flags. */
    public static final TraceOptions NONE = new TraceOptions(0);

    /** A fork, whose child is traced too. */
    public static final TraceOptions TRACEFORK =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_TRACEFORK);

    /** A vfork, likewise. */
    public static final TraceOptions TRACEVFORK =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_TRACEVFORK);

    /** A new thread, likewise. */
    public static final TraceOptions TRACECLONE =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_TRACECLONE);

    /** A new program. */
    public static final TraceOptions TRACEEXEC =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_TRACEEXEC);

    /** Its end, while it can still be looked at. */
    public static final TraceOptions TRACEEXIT =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_TRACEEXIT);

    /** A call that a seccomp filter hands to the tracer. */
    public static final TraceOptions TRACESECCOMP =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_TRACESECCOMP);

    /** Not a stop: it is killed if its tracer ends. */
    public static final TraceOptions EXITKILL =
            new TraceOptions(LinuxProcessConstants.PTRACE_O_EXITKILL);

    private TraceOptions(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static TraceOptions ofBits(int bits) {
        return new TraceOptions(bits);
    }

    @Override
    protected TraceOptions with(int bits) {
        return new TraceOptions(bits);
    }
}
