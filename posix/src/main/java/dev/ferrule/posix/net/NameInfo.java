package dev.ferrule.posix.net;

/**
 * The names of an address.
 *
 * @param host that of its IP address
 * @param service that of its port
 */
public record NameInfo(String host, String service) {}
