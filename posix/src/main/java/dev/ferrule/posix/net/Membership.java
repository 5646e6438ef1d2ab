package dev.ferrule.posix.net;

/**
 * A multicast group on an interface.
 *
 * @param group the group's address
 * @param interfaceIndex the interface, or 0 to have the kernel choose
 */
public record Membership(IpAddress group, int interfaceIndex) {}
