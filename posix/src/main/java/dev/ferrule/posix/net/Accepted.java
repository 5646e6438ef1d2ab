package dev.ferrule.posix.net;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;

/**
 * A new connection.
 *
 * @param fd its socket, which the caller owns
 * @param peer who connected
 */
public record Accepted(Fd fd, SockAddr peer) implements AutoCloseable {
    /** Closes the socket. */
    @Override
    public void close() throws ErrnoException {
        fd.close();
    }
}
