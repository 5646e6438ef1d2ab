package dev.ferrule.posix.net;

import dev.ferrule.generated.NameConstants;
import dev.ferrule.posix.Flags;

/** How {@link NetDb#getnameinfo} looks: C's {@code NI_} flags. */
public final class NameInfoFlags extends Flags<NameInfoFlags> {
    /** No flags. */
    public static final NameInfoFlags NONE = new NameInfoFlags(0);

    /** Gives the host as a number, and so asks nobody. */
    public static final NameInfoFlags NUMERICHOST = new NameInfoFlags(NameConstants.NI_NUMERICHOST);

    /** Gives the service as a number. */
    public static final NameInfoFlags NUMERICSERV = new NameInfoFlags(NameConstants.NI_NUMERICSERV);

    /** Leaves out the domain of a local host. */
    public static final NameInfoFlags NOFQDN = new NameInfoFlags(NameConstants.NI_NOFQDN);

    /** Fails if the host has no name. */
    public static final NameInfoFlags NAMEREQD = new NameInfoFlags(NameConstants.NI_NAMEREQD);

    /** Names the UDP service, and not the TCP one. */
    public static final NameInfoFlags DGRAM = new NameInfoFlags(NameConstants.NI_DGRAM);

    private NameInfoFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static NameInfoFlags ofBits(int bits) {
        return new NameInfoFlags(bits);
    }

    @Override
    protected NameInfoFlags with(int bits) {
        return new NameInfoFlags(bits);
    }
}
