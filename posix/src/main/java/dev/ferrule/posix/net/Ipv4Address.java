package dev.ferrule.posix.net;

import java.nio.ByteBuffer;

/**
 * An IPv4 address.
 *
 * @param bits its 32 bits, with the first number highest
 */
public record Ipv4Address(int bits) implements IpAddress {
    /** {@code 0.0.0.0}: to bind to, every address of this machine. */
    public static final Ipv4Address ANY = new Ipv4Address(0);

    /** {@code 127.0.0.1}. */
    public static final Ipv4Address LOOPBACK = new Ipv4Address(0x7f00_0001);

    @Override
    public AddressFamily family() {
        return AddressFamily.INET;
    }

    @Override
    public byte[] bytes() {
        return ByteBuffer.allocate(Integer.BYTES).putInt(bits).array();
    }

    @Override
    public String toString() {
        return (bits >>> 24)
                + "."
                + ((bits >>> 16) & 0xff)
                + "."
                + ((bits >>> 8) & 0xff)
                + "."
                + (bits & 0xff);
    }
}
