/**
 * What only Linux tells about the system. {@link dev.ferrule.linux.system.LinuxSys} is the way in.
 */
package dev.ferrule.linux.system;
