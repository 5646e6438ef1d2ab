package dev.ferrule.samples.echo;

import dev.ferrule.linux.event.Epoll;
import dev.ferrule.linux.event.EpollEvents;
import dev.ferrule.linux.event.EpollFlags;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Echoes on one thread. A connection is either read or, while its peer owes it room, written. So a
 * slow reader holds one buffer at most, and the end of its input is seen only when all is sent.
 */
final class EpollEcho implements Server {
    private static final long LISTENER = -1;
    private static final int ACCEPTS_IN_A_ROW = 64;

    private static final class Connection {
        final Fd socket;
        @Nullable ByteBuffer unsent;

        Connection(Fd socket) {
            this.socket = socket;
        }
    }

    private final Fd listener;
    private final Epoll epoll;
    private final EpollEvents events = new EpollEvents(1024);
    private final ByteBuffer buffer = ByteBuffer.allocateDirect(64 << 10);

    /** By the number of their descriptor. */
    private @Nullable Connection[] connections = new Connection[64];

    private boolean paused;
    private long pausedAt;

    EpollEcho(Fd listener) throws ErrnoException {
        this.listener = listener;
        this.epoll = Epoll.create();
        epoll.add(listener, EpollFlags.IN, LISTENER);
    }

    @Override
    public void close() throws ErrnoException {
        epoll.close();
    }

    @Override
    public void serveReady() throws ErrnoException {
        int count = paused ? epoll.await(events, PAUSE) : epoll.await(events);
        for (int i = 0; i < count; i++) {
            if (events.data(i) == LISTENER) {
                acceptSome();
            } else {
                serve(Objects.requireNonNull(connections[(int) events.data(i)]));
            }
        }
        if (paused && System.nanoTime() - pausedAt >= PAUSE.toNanos()) {
            epoll.modify(listener, EpollFlags.IN, LISTENER);
            paused = false;
        }
    }

    private void acceptSome() throws ErrnoException {
        try {
            for (int i = 0; i < ACCEPTS_IN_A_ROW; i++) {
                Optional<Fd> socket = Net.tryAccept(listener);
                if (socket.isEmpty()) {
                    return;
                }
                admit(socket.get());
            }
        } catch (ErrnoException e) {
            // The listener stays ready while the connection is queued, and watching it would spin.
            epoll.modify(listener, EpollFlags.NONE, LISTENER);
            paused = true;
            pausedAt = System.nanoTime();
        }
    }

    private void admit(Fd socket) throws ErrnoException {
        int number = socket.number();
        try {
            epoll.add(socket, EpollFlags.IN, number);
        } catch (ErrnoException e) {
            socket.close();
            throw e;
        }
        if (number >= connections.length) {
            connections = Arrays.copyOf(connections, 2 * number);
        }
        connections[number] = new Connection(socket);
    }

    private void serve(Connection connection) throws ErrnoException {
        try {
            if (connection.unsent == null
                    ? echo(connection)
                    : flush(connection, connection.unsent)) {
                return;
            }
        } catch (ErrnoException e) {
            // The peer is gone, which is no concern of the others.
        }
        connections[connection.socket.number()] = null;
        connection.socket.close();
    }

    /** Returns false at the end of the input. */
    private boolean echo(Connection connection) throws ErrnoException {
        int count = Net.tryRecv(connection.socket, buffer.clear(), MsgFlags.NONE);
        if (count > 0 && Net.trySend(connection.socket, buffer.flip(), MsgFlags.NONE) < count) {
            connection.unsent = ByteBuffer.allocate(buffer.remaining()).put(buffer).flip();
            epoll.modify(connection.socket, EpollFlags.OUT, connection.socket.number());
        }
        return count != 0;
    }

    private boolean flush(Connection connection, ByteBuffer unsent) throws ErrnoException {
        Net.trySend(connection.socket, unsent, MsgFlags.NONE);
        if (!unsent.hasRemaining()) {
            connection.unsent = null;
            epoll.modify(connection.socket, EpollFlags.IN, connection.socket.number());
        }
        return true;
    }
}
