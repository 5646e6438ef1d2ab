package dev.ferrule.posix.internal;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import java.io.InputStream;

/** {@link Fd#asInputStream}. */
final class FdInputStream extends InputStream {
    private final Fd fd;

    FdInputStream(Fd fd) {
        this.fd = fd;
    }

    @Override
    public int read() throws ErrnoException {
        byte[] one = new byte[1];
        return Io.read(fd, one) == 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws ErrnoException {
        int count = Io.read(fd, buffer, offset, length);
        return count == 0 && length > 0 ? -1 : count;
    }

    @Override
    public void close() throws ErrnoException {
        fd.close();
    }
}
