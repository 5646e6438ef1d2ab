/**
 * The file calls that only Linux has: confined path resolution, extended metadata and attributes,
 * holes, reflinks and direct I/O. {@link dev.ferrule.linux.fs.LinuxFs} has the calls.
 */
package dev.ferrule.linux.fs;
