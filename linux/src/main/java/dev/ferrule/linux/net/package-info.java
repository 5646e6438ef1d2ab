/** Batches of datagrams. {@link dev.ferrule.linux.net.LinuxNet} is the way in. */
package dev.ferrule.linux.net;
