package dev.ferrule.posix.net;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;

/**
 * Two connected sockets, which are alike.
 *
 * @param first one of them
 * @param second the other
 */
public record SocketPair(Fd first, Fd second) implements AutoCloseable {
    /** Closes both. */
    @Override
    public void close() throws ErrnoException {
        try (first) {
            second.close();
        }
    }
}
