package dev.ferrule.posix.net;

import static dev.ferrule.generated.Errnos.ESOCKTNOSUPPORT;

import dev.ferrule.generated.SocketConstants;
import dev.ferrule.posix.ErrnoException;

/** How a socket carries data: C's {@code SOCK_} constants. Later releases may add constants. */
public enum SocketType {
    /** Reliable bytes, over a connection. */
    STREAM(SocketConstants.SOCK_STREAM),
    /** Separate messages, with no connection. */
    DGRAM(SocketConstants.SOCK_DGRAM),
    /** Reliable, separate messages, over a connection. */
    SEQPACKET(SocketConstants.SOCK_SEQPACKET),
    /** The protocol's own packets. */
    RAW(SocketConstants.SOCK_RAW);

    private final int code;

    SocketType(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }

    static SocketType of(String call, long code) throws ErrnoException {
        for (SocketType type : values()) {
            if (type.code == code) {
                return type;
            }
        }
        throw ErrnoException.of(call, ESOCKTNOSUPPORT);
    }
}
