package dev.ferrule.posix.system;

import dev.ferrule.posix.mem.Protection;

/**
 * A part of a {@link LoadedObject} in memory.
 *
 * @param address where it starts
 * @param size its bytes
 * @param protection what its file asks for
 */
public record LoadedSegment(long address, long size, Protection protection) {}
