package dev.ferrule.linux.uring;

import dev.ferrule.generated.UringConstants;
import dev.ferrule.posix.Flags;

/** How a timeout counts: C's {@code IORING_TIMEOUT_} flags. */
public final class TimeoutFlags extends Flags<TimeoutFlags> {
    /** No flags. */
    public static final TimeoutFlags NONE = new TimeoutFlags(0);

    /** The time is a reading of the clock, and not a delay. */
    public static final TimeoutFlags ABS = new TimeoutFlags(UringConstants.IORING_TIMEOUT_ABS);

    /** By that clock, and not the monotonic one. */
    public static final TimeoutFlags BOOTTIME =
            new TimeoutFlags(UringConstants.IORING_TIMEOUT_BOOTTIME);

    /** By the real-time clock. */
    public static final TimeoutFlags REALTIME =
            new TimeoutFlags(UringConstants.IORING_TIMEOUT_REALTIME);

    /** Expiring doesn't break a link. */
    public static final TimeoutFlags ETIME_SUCCESS =
            new TimeoutFlags(UringConstants.IORING_TIMEOUT_ETIME_SUCCESS);

    /** Expires again and again. */
    public static final TimeoutFlags MULTISHOT =
            new TimeoutFlags(UringConstants.IORING_TIMEOUT_MULTISHOT);

    private TimeoutFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static TimeoutFlags ofBits(int bits) {
        return new TimeoutFlags(bits);
    }

    @Override
    protected TimeoutFlags with(int bits) {
        return new TimeoutFlags(bits);
    }
}
