package dev.ferrule.posix.mem;

import dev.ferrule.generated.MemoryConstants;
import dev.ferrule.posix.Flags;

/** What {@link Mem#mlockall} locks: C's {@code MCL_} flags. */
public final class MlockallFlags extends Flags<MlockallFlags> {
    /** All that is mapped now. */
    public static final MlockallFlags CURRENT = new MlockallFlags(MemoryConstants.MCL_CURRENT);

    /** All that is mapped later. */
    public static final MlockallFlags FUTURE = new MlockallFlags(MemoryConstants.MCL_FUTURE);

    /** Each page only once it is touched. Linux. */
    public static final MlockallFlags ONFAULT = new MlockallFlags(MemoryConstants.MCL_ONFAULT);

    private MlockallFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MlockallFlags ofBits(int bits) {
        return new MlockallFlags(bits);
    }

    @Override
    protected MlockallFlags with(int bits) {
        return new MlockallFlags(bits);
    }
}
