package dev.ferrule.linux.io;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** The {@code CLOSE_RANGE_} flags of {@link LinuxIo#closeRange}. */
public final class CloseRangeFlags extends Flags<CloseRangeFlags> {
    /** Closes the descriptors. */
    public static final CloseRangeFlags NONE = new CloseRangeFlags(0);

    /** Only marks them close-on-exec. */
    public static final CloseRangeFlags CLOEXEC =
            new CloseRangeFlags(LinuxFsConstants.CLOSE_RANGE_CLOEXEC);

    private CloseRangeFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static CloseRangeFlags ofBits(int bits) {
        return new CloseRangeFlags(bits);
    }

    @Override
    protected CloseRangeFlags with(int bits) {
        return new CloseRangeFlags(bits);
    }
}
