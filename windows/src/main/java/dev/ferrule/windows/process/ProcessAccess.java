package dev.ferrule.windows.process;

import dev.ferrule.generated.windows.KernelConstants;
import dev.ferrule.posix.Flags;

/** Rights to a process, beyond those to wait for it and to ask about it. */
public final class ProcessAccess extends Flags<ProcessAccess> {
    /** No further right. */
    public static final ProcessAccess NONE = new ProcessAccess(0);

    /** {@code PROCESS_TERMINATE}. */
    public static final ProcessAccess TERMINATE =
            new ProcessAccess(KernelConstants.PROCESS_TERMINATE);

    /** {@code PROCESS_SET_QUOTA}: with {@link #TERMINATE}, the right to put it in a job. */
    public static final ProcessAccess SET_QUOTA =
            new ProcessAccess(KernelConstants.PROCESS_SET_QUOTA);

    private ProcessAccess(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static ProcessAccess ofBits(int bits) {
        return new ProcessAccess(bits);
    }

    @Override
    protected ProcessAccess with(int bits) {
        return new ProcessAccess(bits);
    }
}
