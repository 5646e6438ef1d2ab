package dev.ferrule.linux.event;

import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.Flags;

/** How an {@link EventFd} behaves: C's {@code EFD_} flags. */
public final class EventFdFlags extends Flags<EventFdFlags> {
    /** No flags. */
    public static final EventFdFlags NONE = new EventFdFlags(0);

    /** Its calls don't wait. */
    public static final EventFdFlags NONBLOCK = new EventFdFlags(EventConstants.EFD_NONBLOCK);

    /** A read takes 1, and not the whole count. */
    public static final EventFdFlags SEMAPHORE = new EventFdFlags(EventConstants.EFD_SEMAPHORE);

    private EventFdFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static EventFdFlags ofBits(int bits) {
        return new EventFdFlags(bits);
    }

    @Override
    protected EventFdFlags with(int bits) {
        return new EventFdFlags(bits);
    }
}
