package dev.ferrule.posix.io;

/**
 * A record lock that stands in the way of another.
 *
 * @param type shared or exclusive
 * @param start its first byte
 * @param length its length, or 0 if it reaches past any end of the file
 * @param pid the process that holds it, or -1 if an open file description does
 */
public record LockConflict(LockType type, long start, long length, int pid) {}
