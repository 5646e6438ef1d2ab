package dev.ferrule.posix.net;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * An IPv4 or IPv6 address. It prints in the canonical form of RFC 5952, and never looks up a name.
 */
public sealed interface IpAddress permits Ipv4Address, Ipv6Address {
    /**
     * Reads an address strictly. IPv4 is four decimal numbers with no leading zeros. IPv6 is as in
     * RFC 4291, without brackets, and may end in {@code %} and an interface's name or index.
     *
     * @throws IllegalArgumentException if it is anything else, or there is no interface of that
     *     name
     */
    static IpAddress parse(String text) {
        return tryParse(text)
                .orElseThrow(
                        () -> new IllegalArgumentException("not an IP address: \"" + text + "\""));
    }

    /** As {@link #parse}, but empty if it is no address. */
    static Optional<IpAddress> tryParse(String text) {
        return Optional.ofNullable(IpText.parse(text));
    }

    /**
     * Returns the address of 4 or 16 bytes, in network order.
     *
     * @throws IllegalArgumentException for another length
     */
    static IpAddress of(byte[] bytes) {
        ByteBuffer view = ByteBuffer.wrap(bytes);
        return switch (bytes.length) {
            case Integer.BYTES -> new Ipv4Address(view.getInt());
            case 2 * Long.BYTES -> new Ipv6Address(view.getLong(), view.getLong(), 0);
            default ->
                    throw new IllegalArgumentException(
                            "no IP address has " + bytes.length + " bytes");
        };
    }

    /** Converts the JDK's address, with its scope. */
    static IpAddress from(InetAddress address) {
        IpAddress ip = of(address.getAddress());
        return ip instanceof Ipv6Address v6 && address instanceof Inet6Address jdk
                ? v6.withScope(jdk.getScopeId())
                : ip;
    }

    /** Converts to the JDK's address. An IPv4-mapped one stays an {@link Inet6Address}. */
    default InetAddress toJdk() {
        try {
            return this instanceof Ipv6Address v6
                    ? Inet6Address.getByAddress(null, bytes(), v6.scope() == 0 ? -1 : v6.scope())
                    : InetAddress.getByAddress(bytes());
        } catch (UnknownHostException e) {
            throw new IllegalStateException("the JDK refuses " + this, e);
        }
    }

    /** Returns {@link AddressFamily#INET} or {@link AddressFamily#INET6}. */
    AddressFamily family();

    /** Returns the 4 or 16 bytes, in network order. */
    byte[] bytes();

    /** Returns this address with a port. */
    default InetSockAddr port(int port) {
        return new InetSockAddr(this, port);
    }
}
