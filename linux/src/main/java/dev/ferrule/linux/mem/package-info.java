/** Files that live in memory. {@link dev.ferrule.linux.mem.LinuxMem} is the way in. */
package dev.ferrule.linux.mem;
