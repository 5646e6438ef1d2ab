package dev.ferrule.posix.net;

import java.util.Optional;

/**
 * One address of a network interface. On Linux each interface also has a {@link
 * AddressFamily#PACKET} entry with its hardware address.
 *
 * @param name the interface
 * @param flags its state
 * @param address the address, which a tunnel may lack
 * @param netmask the mask of its network
 * @param broadcastOrPeer its broadcast address, or its peer's if it is point-to-point
 */
public record IfAddr(
        String name,
        InterfaceFlags flags,
        Optional<SockAddr> address,
        Optional<SockAddr> netmask,
        Optional<SockAddr> broadcastOrPeer) {}
