package dev.ferrule.posix.net;

import java.util.Optional;

/**
 * One way to reach a service: the arguments for {@link Net#socket} and {@link Net#connect}.
 *
 * @param address where it is, and of what family
 * @param type the kind of socket
 * @param protocol the protocol's number
 * @param canonicalName the host's own name, if {@link AddrInfoFlags#CANONNAME} was given
 */
public record AddrInfo(
        InetSockAddr address, SocketType type, int protocol, Optional<String> canonicalName) {}
