/**
 * Descriptors, and moving bytes through them. {@link dev.ferrule.posix.io.Io} has the calls, and
 * {@link dev.ferrule.posix.io.Fd} owns a descriptor.
 */
package dev.ferrule.posix.io;
