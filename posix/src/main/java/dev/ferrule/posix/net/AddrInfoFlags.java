package dev.ferrule.posix.net;

import dev.ferrule.generated.NameConstants;
import dev.ferrule.posix.Flags;

/** How {@link NetDb#getaddrinfo} looks: C's {@code AI_} flags. */
public final class AddrInfoFlags extends Flags<AddrInfoFlags> {
    /** No flags. */
    public static final AddrInfoFlags NONE = new AddrInfoFlags(0);

    /** With no host, gives the address that binds to all, and not loopback. */
    public static final AddrInfoFlags PASSIVE = new AddrInfoFlags(NameConstants.AI_PASSIVE);

    /** Gives the host's canonical name too. */
    public static final AddrInfoFlags CANONNAME = new AddrInfoFlags(NameConstants.AI_CANONNAME);

    /** Takes only a numeric host, and so asks nobody. */
    public static final AddrInfoFlags NUMERICHOST = new AddrInfoFlags(NameConstants.AI_NUMERICHOST);

    /** Takes only a numeric service. */
    public static final AddrInfoFlags NUMERICSERV = new AddrInfoFlags(NameConstants.AI_NUMERICSERV);

    /** For IPv6, gives mapped IPv4 addresses if there are no others. */
    public static final AddrInfoFlags V4MAPPED = new AddrInfoFlags(NameConstants.AI_V4MAPPED);

    /** With {@link #V4MAPPED}, gives both kinds. */
    public static final AddrInfoFlags ALL = new AddrInfoFlags(NameConstants.AI_ALL);

    /** Gives only families that this machine has an address of. */
    public static final AddrInfoFlags ADDRCONFIG = new AddrInfoFlags(NameConstants.AI_ADDRCONFIG);

    private AddrInfoFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static AddrInfoFlags ofBits(int bits) {
        return new AddrInfoFlags(bits);
    }

    @Override
    protected AddrInfoFlags with(int bits) {
        return new AddrInfoFlags(bits);
    }
}
