package dev.ferrule.posix.poll;

import dev.ferrule.generated.IoConstants;
import dev.ferrule.posix.Flags;

/** What a descriptor is ready for: C's {@code POLL} flags. */
public final class PollEvents extends Flags<PollEvents> {
    /** No flags. */
    public static final PollEvents NONE = new PollEvents(0);

    /** A read or an accept would not block. */
    public static final PollEvents IN = new PollEvents(IoConstants.POLLIN);

    /** There is urgent data. */
    public static final PollEvents PRI = new PollEvents(IoConstants.POLLPRI);

    /** A write would not block, or a connect is over. */
    public static final PollEvents OUT = new PollEvents(IoConstants.POLLOUT);

    /** There is an error. Reported without being asked for. */
    public static final PollEvents ERR = new PollEvents(IoConstants.POLLERR);

    /** The other end is gone. Reported without being asked for. */
    public static final PollEvents HUP = new PollEvents(IoConstants.POLLHUP);

    /** A borrowed number is not open. Reported without being asked for. */
    public static final PollEvents NVAL = new PollEvents(IoConstants.POLLNVAL);

    /** The peer has shut down its writing. Linux. */
    public static final PollEvents RDHUP = new PollEvents(IoConstants.POLLRDHUP);

    private PollEvents(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static PollEvents ofBits(int bits) {
        return new PollEvents(bits);
    }

    @Override
    protected PollEvents with(int bits) {
        return new PollEvents(bits);
    }
}
