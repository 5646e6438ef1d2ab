package dev.ferrule.linux.uring;

import dev.ferrule.generated.UringConstants;
import dev.ferrule.posix.Flags;

/** How {@link IoUring#enter} works: C's {@code IORING_ENTER_} flags. */
public final class EnterFlags extends Flags<EnterFlags> {
    /** No flags. */
    public static final EnterFlags NONE = new EnterFlags(0);

    /** Waits for completions, and posts those that are due. */
    public static final EnterFlags GETEVENTS =
            new EnterFlags(UringConstants.IORING_ENTER_GETEVENTS);

    /** Wakes the kernel's thread. */
    public static final EnterFlags SQ_WAKEUP =
            new EnterFlags(UringConstants.IORING_ENTER_SQ_WAKEUP);

    /** Waits until that thread has made room. */
    public static final EnterFlags SQ_WAIT = new EnterFlags(UringConstants.IORING_ENTER_SQ_WAIT);

    private EnterFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static EnterFlags ofBits(int bits) {
        return new EnterFlags(bits);
    }

    @Override
    protected EnterFlags with(int bits) {
        return new EnterFlags(bits);
    }
}
