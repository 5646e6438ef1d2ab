package dev.ferrule.linux.sandbox;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** What Landlock can keep among the confined processes, from ABI 6. */
public final class LandlockScopes extends Flags<LandlockScopes> {
    /** No flags. */
    public static final LandlockScopes NONE = new LandlockScopes(0);

    /** They can reach no other's abstract socket. */
    public static final LandlockScopes ABSTRACT_UNIX_SOCKET =
            new LandlockScopes(SandboxConstants.LANDLOCK_SCOPE_ABSTRACT_UNIX_SOCKET);

    /** They can signal no other. */
    public static final LandlockScopes SIGNAL =
            new LandlockScopes(SandboxConstants.LANDLOCK_SCOPE_SIGNAL);

    private LandlockScopes(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static LandlockScopes ofBits(int bits) {
        return new LandlockScopes(bits);
    }

    @Override
    protected LandlockScopes with(int bits) {
        return new LandlockScopes(bits);
    }

    /** Returns all that a version of the ABI has. */
    public static LandlockScopes all(int abi) {
        return abi < 6 ? NONE : ABSTRACT_UNIX_SOCKET.or(SIGNAL);
    }
}
