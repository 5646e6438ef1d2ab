package dev.ferrule.linux.event;

import dev.ferrule.generated.SignalConstants;
import dev.ferrule.posix.Flags;

/** How a {@link SignalFd} behaves: C's {@code SFD_} flags. */
public final class SignalFdFlags extends Flags<SignalFdFlags> {
    /** No flags. */
    public static final SignalFdFlags NONE = new SignalFdFlags(0);

    /** Its reads don't wait. */
    public static final SignalFdFlags NONBLOCK = new SignalFdFlags(SignalConstants.SFD_NONBLOCK);

    private SignalFdFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static SignalFdFlags ofBits(int bits) {
        return new SignalFdFlags(bits);
    }

    @Override
    protected SignalFdFlags with(int bits) {
        return new SignalFdFlags(bits);
    }
}
