/**
 * The descriptor calls that only Linux has: moving pages through pipes, flags for a single read or
 * write, locks of an open file, and seals. {@link dev.ferrule.linux.io.LinuxIo} has the calls.
 */
package dev.ferrule.linux.io;
