package dev.ferrule.linux.sandbox;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** What Landlock can allow on TCP ports, from ABI 4. */
public final class LandlockPorts extends Flags<LandlockPorts> {
    /** No flags. */
    public static final LandlockPorts NONE = new LandlockPorts(0);

    /** Bind to a port. */
    public static final LandlockPorts BIND_TCP =
            new LandlockPorts(SandboxConstants.LANDLOCK_ACCESS_NET_BIND_TCP);

    /** Connect to a port. */
    public static final LandlockPorts CONNECT_TCP =
            new LandlockPorts(SandboxConstants.LANDLOCK_ACCESS_NET_CONNECT_TCP);

    private LandlockPorts(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static LandlockPorts ofBits(int bits) {
        return new LandlockPorts(bits);
    }

    @Override
    protected LandlockPorts with(int bits) {
        return new LandlockPorts(bits);
    }

    /** Returns all that a version of the ABI has. */
    public static LandlockPorts all(int abi) {
        return abi < 4 ? NONE : BIND_TCP.or(CONNECT_TCP);
    }
}
