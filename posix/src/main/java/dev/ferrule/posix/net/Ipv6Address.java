package dev.ferrule.posix.net;

import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * An IPv6 address.
 *
 * @param high its first 64 bits
 * @param low its last 64 bits
 * @param scope the index of the interface that a link-local address is on, or 0
 */
public record Ipv6Address(long high, long low, int scope) implements IpAddress {
    /** {@code ::}: to bind to, every address of this machine. */
    public static final Ipv6Address ANY = new Ipv6Address(0, 0, 0);

    /** {@code ::1}. */
    public static final Ipv6Address LOOPBACK = new Ipv6Address(0, 1, 0);

    /** Returns this address on another interface. */
    public Ipv6Address withScope(int index) {
        return new Ipv6Address(high, low, index);
    }

    /**
     * Returns the IPv4 address within {@code ::ffff:a.b.c.d}, which is how an IPv6 socket sees an
     * IPv4 peer.
     */
    public Optional<Ipv4Address> mappedIpv4() {
        return high == 0 && low >>> 32 == 0xffff
                ? Optional.of(new Ipv4Address((int) low))
                : Optional.empty();
    }

    @Override
    public AddressFamily family() {
        return AddressFamily.INET6;
    }

    @Override
    public byte[] bytes() {
        return ByteBuffer.allocate(2 * Long.BYTES).putLong(high).putLong(low).array();
    }

    @Override
    public String toString() {
        return IpText.print(this);
    }
}
