/**
 * Memory maps, shared memory and locked memory. {@link dev.ferrule.posix.mem.Mem} is the way in.
 */
package dev.ferrule.posix.mem;
