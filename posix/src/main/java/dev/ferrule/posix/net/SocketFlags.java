package dev.ferrule.posix.net;

import dev.ferrule.generated.SocketConstants;
import dev.ferrule.posix.Flags;

/** How a new socket behaves. It is always close-on-exec. */
public final class SocketFlags extends Flags<SocketFlags> {
    /** No flags. */
    public static final SocketFlags NONE = new SocketFlags(0);

    /** Its calls don't wait. */
    public static final SocketFlags NONBLOCK = new SocketFlags(SocketConstants.SOCK_NONBLOCK);

    private SocketFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static SocketFlags ofBits(int bits) {
        return new SocketFlags(bits);
    }

    @Override
    protected SocketFlags with(int bits) {
        return new SocketFlags(bits);
    }
}
