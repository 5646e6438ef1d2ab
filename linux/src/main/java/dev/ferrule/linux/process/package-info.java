/**
 * What only Linux can do with processes and threads: {@link
 * dev.ferrule.linux.process.LinuxProcess}, {@link dev.ferrule.linux.process.Tracee} and {@link
 * dev.ferrule.linux.process.PerfEvent}.
 */
package dev.ferrule.linux.process;
