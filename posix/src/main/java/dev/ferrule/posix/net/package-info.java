/**
 * Sockets, their addresses, options and messages, by {@link dev.ferrule.posix.net.Net}; names and
 * interfaces, by {@link dev.ferrule.posix.net.NetDb}.
 */
package dev.ferrule.posix.net;
