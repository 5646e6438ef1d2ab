package dev.ferrule.linux.event;

import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.Flags;

/** How a {@link TimerFd} behaves: C's {@code TFD_} flags. */
public final class TimerFdFlags extends Flags<TimerFdFlags> {
    /** No flags. */
    public static final TimerFdFlags NONE = new TimerFdFlags(0);

    /** Its reads don't wait. */
    public static final TimerFdFlags NONBLOCK = new TimerFdFlags(EventConstants.TFD_NONBLOCK);

    private TimerFdFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static TimerFdFlags ofBits(int bits) {
        return new TimerFdFlags(bits);
    }

    @Override
    protected TimerFdFlags with(int bits) {
        return new TimerFdFlags(bits);
    }
}
