package dev.ferrule.posix.system;

/**
 * A process's three user ids, or its three group ids.
 *
 * @param real whose it is
 * @param effective whose rights it has
 * @param saved whose rights it can take back
 */
public record ResIds(long real, long effective, long saved) {}
