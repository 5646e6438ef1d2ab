package dev.ferrule.posix.net;

import java.net.InetSocketAddress;
import java.util.Objects;

/**
 * An IP address and a port. It prints as {@code 127.0.0.1:80} or {@code [::1]:80}. To set an IPv6
 * flow label, use a {@link RawSockAddr}.
 *
 * @param ip the address
 * @param port the port; to bind to, 0 picks a free one
 */
public record InetSockAddr(IpAddress ip, int port) implements SockAddr {
    /**
     * Checks the port.
     *
     * @throws IllegalArgumentException unless it is from 0 to 65535
     */
    public InetSockAddr {
        Objects.requireNonNull(ip);
        if (port != (char) port) {
            throw new IllegalArgumentException("not a port: " + port);
        }
    }

    /**
     * Reads the printed form, as strictly as {@link IpAddress#parse} does.
     *
     * @throws IllegalArgumentException if it is anything else
     */
    public static InetSockAddr parse(String text) {
        int colon = text.lastIndexOf(':');
        String host = text.substring(0, Math.max(colon, 0));
        boolean brackets = host.startsWith("[") && host.endsWith("]");
        IpAddress ip = IpText.parse(brackets ? host.substring(1, host.length() - 1) : host);
        long port = IpText.decimal(text.substring(colon + 1), 0xffff);
        if (ip == null || port < 0 || brackets != (ip instanceof Ipv6Address)) {
            throw new IllegalArgumentException("not an IP address and a port: \"" + text + "\"");
        }
        return ip.port((int) port);
    }

    @Override
    public InetSocketAddress toJdk() {
        return new InetSocketAddress(ip.toJdk(), port);
    }

    @Override
    public AddressFamily family() {
        return ip.family();
    }

    @Override
    public String toString() {
        return (ip instanceof Ipv6Address ? "[" + ip + "]" : ip) + ":" + port;
    }
}
