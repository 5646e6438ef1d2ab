/** {@code ferrule echo}: a TCP echo server. */
package dev.ferrule.samples.echo;
