package dev.ferrule.posix.io;

import dev.ferrule.posix.ErrnoException;

/**
 * The two ends of a pipe. Each can be closed alone; closing this closes what is still open.
 *
 * @param read the end that gives what was written
 * @param write the end that takes it
 */
public record PipeEnds(Fd read, Fd write) implements AutoCloseable {
    @Override
    public void close() throws ErrnoException {
        try (read) {
            write.close();
        }
    }
}
