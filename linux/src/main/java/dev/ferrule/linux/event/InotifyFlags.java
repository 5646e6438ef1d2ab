package dev.ferrule.linux.event;

import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.Flags;

/** How an {@link Inotify} behaves: the flags of {@code inotify_init1}. */
public final class InotifyFlags extends Flags<InotifyFlags> {
    /** No flags. */
    public static final InotifyFlags NONE = new InotifyFlags(0);

    /** Its reads don't wait. */
    public static final InotifyFlags NONBLOCK = new InotifyFlags(EventConstants.IN_NONBLOCK);

    private InotifyFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static InotifyFlags ofBits(int bits) {
        return new InotifyFlags(bits);
    }

    @Override
    protected InotifyFlags with(int bits) {
        return new InotifyFlags(bits);
    }
}
