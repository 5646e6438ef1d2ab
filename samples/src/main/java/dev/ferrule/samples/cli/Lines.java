package dev.ferrule.samples.cli;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.FdWriter;

/** Standard output, on which a file's name comes out as its own bytes and no error is swallowed. */
public final class Lines implements AutoCloseable {
    private final FdWriter out = new FdWriter(Fd.STDOUT);

    public void print(String line) throws ErrnoException {
        out.write(PathCodec.encode(line + "\n"));
    }

    public void flush() throws ErrnoException {
        out.flush();
    }

    @Override
    public void close() throws ErrnoException {
        out.close();
    }
}
