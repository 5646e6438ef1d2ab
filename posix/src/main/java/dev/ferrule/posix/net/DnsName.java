package dev.ferrule.posix.net;

/**
 * A name from a DNS message.
 *
 * @param name its labels, joined by dots and with special bytes escaped as in a zone file; empty
 *     for the root
 * @param length the bytes that it takes at its place in the message
 */
public record DnsName(String name, int length) {}
