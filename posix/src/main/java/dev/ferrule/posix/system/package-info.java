/**
 * Facts about the system, by {@link dev.ferrule.posix.system.Sys}; users and groups, by {@link
 * dev.ferrule.posix.system.Users}.
 */
package dev.ferrule.posix.system;
