/**
 * Waiting for several descriptors at once: {@link dev.ferrule.posix.poll.Poll} for a few, and
 * {@link dev.ferrule.posix.poll.Poller} for many.
 */
package dev.ferrule.posix.poll;
