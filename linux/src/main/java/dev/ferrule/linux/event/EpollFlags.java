package dev.ferrule.linux.event;

import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.Flags;

/** What {@link Epoll} watches for, how, and what it found: C's {@code EPOLL} flags. */
public final class EpollFlags extends Flags<EpollFlags> {
    /** No flags. */
    public static final EpollFlags NONE = new EpollFlags(0);

    /** A read or an accept would not block. */
    public static final EpollFlags IN = new EpollFlags(EventConstants.EPOLLIN);

    /** There is urgent data. */
    public static final EpollFlags PRI = new EpollFlags(EventConstants.EPOLLPRI);

    /** A write would not block, or a connect is over. */
    public static final EpollFlags OUT = new EpollFlags(EventConstants.EPOLLOUT);

    /** There is an error. Reported without being asked for. */
    public static final EpollFlags ERR = new EpollFlags(EventConstants.EPOLLERR);

    /** The other end is gone. Reported without being asked for. */
    public static final EpollFlags HUP = new EpollFlags(EventConstants.EPOLLHUP);

    /** The peer has shut down its writing. */
    public static final EpollFlags RDHUP = new EpollFlags(EventConstants.EPOLLRDHUP);

    /**
     * Of several instances that watch a descriptor, not all are woken. Only for {@link Epoll#add}.
     */
    public static final EpollFlags EXCLUSIVE = new EpollFlags(EventConstants.EPOLLEXCLUSIVE);

    /** Reports once, and again only after {@link Epoll#modify}. */
    public static final EpollFlags ONESHOT = new EpollFlags(EventConstants.EPOLLONESHOT);

    /** Reports each change, and not the state: edge-triggered. */
    public static final EpollFlags ET = new EpollFlags(EventConstants.EPOLLET);

    private EpollFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static EpollFlags ofBits(int bits) {
        return new EpollFlags(bits);
    }

    @Override
    protected EpollFlags with(int bits) {
        return new EpollFlags(bits);
    }
}
