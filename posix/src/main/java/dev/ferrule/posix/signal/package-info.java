/** Sending and handling signals. {@link dev.ferrule.posix.signal.Signals} is the way in. */
package dev.ferrule.posix.signal;
