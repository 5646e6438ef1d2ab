package dev.ferrule.posix.net;

import dev.ferrule.generated.SocketConstants;

/** What {@link Net#shutdown} ends. */
public enum ShutdownHow {
    /** Receiving. */
    READ(SocketConstants.SHUT_RD),
    /** Sending. The peer reads the end of the stream. */
    WRITE(SocketConstants.SHUT_WR),
    /** Both. */
    BOTH(SocketConstants.SHUT_RDWR);

    final int code;

    ShutdownHow(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
