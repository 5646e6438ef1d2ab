package dev.ferrule.samples.echo;

import dev.ferrule.posix.ErrnoException;
import java.io.IOException;
import java.time.Duration;

/**
 * Echoes for the connections of a listener. Each takes no more from a peer than it can soon send
 * back.
 */
interface Server extends AutoCloseable {
    /** How soon accepting is tried again when there was no descriptor or memory for it. */
    Duration PAUSE = Duration.ofMillis(20);

    /** Waits for work, and does it. */
    void serveReady() throws IOException;

    @Override
    void close() throws ErrnoException;
}
