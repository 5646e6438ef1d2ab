/**
 * What every area shares: {@linkplain dev.ferrule.posix.ErrnoException errors}, {@linkplain
 * dev.ferrule.posix.Flags flags}, and the {@linkplain dev.ferrule.posix.PathCodec mapping} between
 * Java's strings and the system's bytes.
 */
package dev.ferrule.posix;
