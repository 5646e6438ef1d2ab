package dev.ferrule.posix.net;

import dev.ferrule.generated.NameConstants;
import dev.ferrule.posix.Flags;

/** The state of a network interface: C's {@code IFF_} flags. */
public final class InterfaceFlags extends Flags<InterfaceFlags> {
    /** No flags. */
    public static final InterfaceFlags NONE = new InterfaceFlags(0);

    /** It is switched on. */
    public static final InterfaceFlags UP = new InterfaceFlags(NameConstants.IFF_UP);

    /** It has a broadcast address. */
    public static final InterfaceFlags BROADCAST = new InterfaceFlags(NameConstants.IFF_BROADCAST);

    /** It leads back to this machine. */
    public static final InterfaceFlags LOOPBACK = new InterfaceFlags(NameConstants.IFF_LOOPBACK);

    /** It has one peer. */
    public static final InterfaceFlags POINTOPOINT =
            new InterfaceFlags(NameConstants.IFF_POINTOPOINT);

    /** It can carry traffic. */
    public static final InterfaceFlags RUNNING = new InterfaceFlags(NameConstants.IFF_RUNNING);

    /** It uses no ARP. */
    public static final InterfaceFlags NOARP = new InterfaceFlags(NameConstants.IFF_NOARP);

    /** It takes all packets. */
    public static final InterfaceFlags PROMISC = new InterfaceFlags(NameConstants.IFF_PROMISC);

    /** It can multicast. */
    public static final InterfaceFlags MULTICAST = new InterfaceFlags(NameConstants.IFF_MULTICAST);

    private InterfaceFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static InterfaceFlags ofBits(int bits) {
        return new InterfaceFlags(bits);
    }

    @Override
    protected InterfaceFlags with(int bits) {
        return new InterfaceFlags(bits);
    }
}
