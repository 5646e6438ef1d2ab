/** Clocks and sleeps. {@link dev.ferrule.posix.time.Time} is the way in. */
package dev.ferrule.posix.time;
