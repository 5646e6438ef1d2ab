package dev.ferrule.posix.mem;

import dev.ferrule.generated.MemoryConstants;
import dev.ferrule.posix.Flags;

/** How {@link Mapping#sync} writes: C's {@code MS_} flags. */
public final class MsyncFlags extends Flags<MsyncFlags> {
    /** Waits until the pages are stored. */
    public static final MsyncFlags SYNC = new MsyncFlags(MemoryConstants.MS_SYNC);

    /** Doesn't wait. */
    public static final MsyncFlags ASYNC = new MsyncFlags(MemoryConstants.MS_ASYNC);

    /** Has other mappings of the file see what was written. */
    public static final MsyncFlags INVALIDATE = new MsyncFlags(MemoryConstants.MS_INVALIDATE);

    private MsyncFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MsyncFlags ofBits(int bits) {
        return new MsyncFlags(bits);
    }

    @Override
    protected MsyncFlags with(int bits) {
        return new MsyncFlags(bits);
    }
}
