package dev.ferrule.windows.io;

import dev.ferrule.generated.windows.FileConstants;
import dev.ferrule.posix.Flags;

/** How a named pipe is opened. One of the three directions is needed. */
public final class PipeMode extends Flags<PipeMode> {
    /** No flag. */
    public static final PipeMode NONE = new PipeMode(0);

    /** {@code PIPE_ACCESS_INBOUND}. */
    public static final PipeMode INBOUND = new PipeMode(FileConstants.PIPE_ACCESS_INBOUND);

    /** {@code PIPE_ACCESS_OUTBOUND}. */
    public static final PipeMode OUTBOUND = new PipeMode(FileConstants.PIPE_ACCESS_OUTBOUND);

    /** {@code PIPE_ACCESS_DUPLEX}. */
    public static final PipeMode DUPLEX = new PipeMode(FileConstants.PIPE_ACCESS_DUPLEX);

    /** {@code FILE_FLAG_FIRST_PIPE_INSTANCE}. */
    public static final PipeMode FIRST_PIPE_INSTANCE =
            new PipeMode(FileConstants.FILE_FLAG_FIRST_PIPE_INSTANCE);

    /** {@code FILE_FLAG_OVERLAPPED}. */
    public static final PipeMode OVERLAPPED = new PipeMode(FileConstants.FILE_FLAG_OVERLAPPED);

    private PipeMode(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static PipeMode ofBits(int bits) {
        return new PipeMode(bits);
    }

    @Override
    protected PipeMode with(int bits) {
        return new PipeMode(bits);
    }
}
