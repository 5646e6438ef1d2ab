/**
 * Starting children by {@link dev.ferrule.posix.process.Spawn}; this process and others by {@link
 * dev.ferrule.posix.process.Processes} and {@link dev.ferrule.posix.process.Env}.
 */
package dev.ferrule.posix.process;
