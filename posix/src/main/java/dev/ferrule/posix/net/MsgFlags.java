package dev.ferrule.posix.net;

import dev.ferrule.generated.SocketConstants;
import dev.ferrule.posix.Flags;

/** How a message is sent or received, and how it arrived: C's {@code MSG_} flags. */
public final class MsgFlags extends Flags<MsgFlags> {
    /** No flags. */
    public static final MsgFlags NONE = new MsgFlags(0);

    /** Urgent data. */
    public static final MsgFlags OOB = new MsgFlags(SocketConstants.MSG_OOB);

    /** Leaves what is received in the queue. */
    public static final MsgFlags PEEK = new MsgFlags(SocketConstants.MSG_PEEK);

    /** Sends only to hosts that are reached directly. */
    public static final MsgFlags DONTROUTE = new MsgFlags(SocketConstants.MSG_DONTROUTE);

    /** In a result: some control data was dropped. */
    public static final MsgFlags CTRUNC = new MsgFlags(SocketConstants.MSG_CTRUNC);

    /**
     * In a result: the datagram was longer than the buffers. To {@code recv}: zero the buffer, and
     * return the datagram's whole length.
     */
    public static final MsgFlags TRUNC = new MsgFlags(SocketConstants.MSG_TRUNC);

    /** Doesn't wait, even on a blocking socket. */
    public static final MsgFlags DONTWAIT = new MsgFlags(SocketConstants.MSG_DONTWAIT);

    /** Ends a record. */
    public static final MsgFlags EOR = new MsgFlags(SocketConstants.MSG_EOR);

    /**
     * On a stream, waits until the buffer is full. A signal, a timed form or the end of the stream
     * cuts that short.
     */
    public static final MsgFlags WAITALL = new MsgFlags(SocketConstants.MSG_WAITALL);

    /** Receives from the queue of errors. Linux. */
    public static final MsgFlags ERRQUEUE = new MsgFlags(SocketConstants.MSG_ERRQUEUE);

    /** More data follows at once. Linux. */
    public static final MsgFlags MORE = new MsgFlags(SocketConstants.MSG_MORE);

    /** Connects while sending, by TCP Fast Open. Not for the timed forms. Linux. */
    public static final MsgFlags FASTOPEN = new MsgFlags(SocketConstants.MSG_FASTOPEN);

    private MsgFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MsgFlags ofBits(int bits) {
        return new MsgFlags(bits);
    }

    @Override
    protected MsgFlags with(int bits) {
        return new MsgFlags(bits);
    }
}
