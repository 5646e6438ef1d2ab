package dev.ferrule.posix.fs;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;

/**
 * A file that {@link Fs#mkstemp(String)} made.
 *
 * @param fd open for reading and writing
 * @param path the template, filled in
 */
public record TempFile(Fd fd, String path) implements AutoCloseable {
    /** Closes the descriptor. The file stays. */
    @Override
    public void close() throws ErrnoException {
        fd.close();
    }
}
