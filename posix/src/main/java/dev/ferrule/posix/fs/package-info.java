/**
 * Files and directories by name: opening, metadata, links, listings, tree walks and atomic
 * replacement. {@link dev.ferrule.posix.fs.Fs} has the calls.
 */
package dev.ferrule.posix.fs;
