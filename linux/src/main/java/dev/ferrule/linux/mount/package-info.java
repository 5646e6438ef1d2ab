/** Mounts and the root directory. {@link dev.ferrule.linux.mount.Mounts} is the way in. */
package dev.ferrule.linux.mount;
