/**
 * Completion-based I/O, and blocking-style I/O that suits virtual threads. {@link
 * dev.ferrule.aio.Aio} is the way in.
 */
package dev.ferrule.aio;
