package dev.ferrule.posix.net;

import dev.ferrule.posix.PathCodec;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;

/**
 * The address of a socket. A family that has no type of its own is a {@link RawSockAddr}.
 *
 * {@snippet :
 * String who = switch (Net.getpeername(socket)) {
 *     case InetSockAddr(Ipv4Address ip, int port) -> "IPv4 " + ip;
 *     case InetSockAddr(Ipv6Address ip, int port) -> "IPv6 " + ip;
 *     case UnixSockAddr local -> "local";
 *     case RawSockAddr other -> other.family().toString();
 * };
 * }
 */
public sealed interface SockAddr permits InetSockAddr, UnixSockAddr, RawSockAddr {
    /**
     * Converts the JDK's address.
     *
     * @throws IllegalArgumentException if it is unresolved, or of a kind that the JDK doesn't
     *     define
     */
    static SockAddr from(SocketAddress address) {
        return switch (address) {
            case InetSocketAddress inet when !inet.isUnresolved() ->
                    IpAddress.from(inet.getAddress()).port(inet.getPort());
            case UnixDomainSocketAddress unix ->
                    unix.getPath().toString().isEmpty()
                            ? new UnixSockAddr.Unnamed()
                            : UnixSockAddr.of(unix.getPath());
            default -> throw new IllegalArgumentException("not a resolved address: " + address);
        };
    }

    /**
     * Converts to the JDK's address.
     *
     * @throws UnsupportedOperationException for an abstract or a raw address, which the JDK has no
     *     type for
     */
    default SocketAddress toJdk() {
        return switch (this) {
            case InetSockAddr inet -> inet.toJdk();
            case UnixSockAddr.Named(String path) ->
                    UnixDomainSocketAddress.of(PathCodec.toPath(path));
            case UnixSockAddr.Unnamed _ -> UnixDomainSocketAddress.of("");
            case UnixSockAddr.Abstract _, RawSockAddr _ ->
                    throw new UnsupportedOperationException("the JDK has no type for " + this);
        };
    }

    /** Returns the family of the sockets that take this address. */
    AddressFamily family();
}
