package dev.ferrule.samples.echo;

import dev.ferrule.aio.Aio;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.MsgFlags;
import java.lang.foreign.MemorySegment;

/** Echoes in blocking style, with a virtual thread for each connection. */
final class AioEcho implements Server {
    private static final int BUFFER_SIZE = 8000;

    private final Aio aio = Aio.open();
    private final Fd listener;

    AioEcho(Fd listener) throws ErrnoException {
        this.listener = listener;
    }

    @Override
    public void serveReady() throws ErrnoException {
        try {
            Fd socket = aio.accept(listener);
            Thread.startVirtualThread(() -> echo(socket));
        } catch (ErrnoException e) {
            aio.sleep(PAUSE);
        }
    }

    private void echo(Fd socket) {
        MemorySegment buffer = Aio.allocate(BUFFER_SIZE);
        try (socket) {
            for (int count; (count = aio.recv(socket, buffer, MsgFlags.NONE)) > 0; ) {
                for (int sent = 0; sent < count; ) {
                    sent += aio.send(socket, buffer.asSlice(sent, count - sent), MsgFlags.NONE);
                }
            }
        } catch (ErrnoException e) {
            // The peer is gone, which is no concern of the others.
        }
    }

    @Override
    public void close() {
        aio.close();
    }
}
