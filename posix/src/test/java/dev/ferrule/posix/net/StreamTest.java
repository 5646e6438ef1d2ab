package dev.ferrule.posix.net;

import static dev.ferrule.posix.net.Sockets.BRIEFLY;
import static dev.ferrule.posix.net.Sockets.NONE;
import static dev.ferrule.posix.net.Sockets.PATIENCE;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.poll.Poll;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.poll.PollSet;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StreamTest {
    private static final InetSockAddr ANY_PORT = Ipv4Address.LOOPBACK.port(0);

    @RegisterExtension final Sockets sockets = new Sockets();
    @TempDir Path dir;

    private SockAddr address(String kind) {
        if (kind.equals("::1")) {
            Needs.ipv6();
        }
        return kind.equals("unix")
                ? UnixSockAddr.of(dir.resolve("s"))
                : IpAddress.parse(kind).port(0);
    }

    private static String read(SocketChannel channel) throws IOException {
        return text(Channels.newInputStream(channel).readAllBytes());
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "::1", "unix"})
    void servesTheJdk(String kind) throws IOException {
        Fd listener = sockets.listening(address(kind), 1);
        SocketChannel client = sockets.keep(SocketChannel.open(Net.getsockname(listener).toJdk()));
        client.write(ByteBuffer.wrap(ascii("ping")));
        client.shutdownOutput();

        try (Accepted accepted = Net.accept4(listener, SocketFlags.NONE)) {
            assertThat(accepted.peer())
                    .isEqualTo(Net.getpeername(accepted.fd()))
                    .isEqualTo(SockAddr.from(client.getLocalAddress()));
            assertThat(List.of(listener, accepted.fd()))
                    .allMatch(fd -> Proc.isCloseOnExec(fd.number()));
            assertThat(Net.recv(accepted.fd(), new byte[4], MsgFlags.PEEK.or(MsgFlags.WAITALL)))
                    .isEqualTo(4);
            assertThat(text(Io.readAll(accepted.fd()))).isEqualTo("ping");
            Net.send(accepted.fd(), ascii("pong"), NONE);
        }
        assertThat(read(client)).isEqualTo("pong");
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "::1", "unix"})
    void connectsToTheJdkAndHalfCloses(String kind) throws IOException {
        SockAddr wanted = address(kind);
        ServerSocketChannel server =
                sockets.keep(
                                kind.equals("unix")
                                        ? ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                                        : ServerSocketChannel.open())
                        .bind(wanted.toJdk());
        Fd socket = sockets.open(wanted.family(), SocketType.STREAM);
        Net.connect(socket, SockAddr.from(server.getLocalAddress()), PATIENCE);
        Net.send(socket, ascii("ping"), NONE);
        Net.shutdown(socket, ShutdownHow.WRITE);

        SocketChannel peer = sockets.keep(server.accept());
        assertThat(read(peer)).isEqualTo("ping");
        peer.write(ByteBuffer.wrap(ascii("pong")));
        assertThat(Net.recv(socket, new byte[9], NONE, PATIENCE)).isEqualTo(4);
        assertThat(Proc.flags(socket.number()) & OpenFlags.NONBLOCK.bits())
                .as("blocking again")
                .isZero();
        assertFails(Errno.EPIPE, () -> Net.send(socket, ascii("x"), NONE));
    }

    @Test
    void writingToAClosedPeerIsABrokenPipe() throws IOException {
        SocketPair pair = sockets.keep(Net.socketpair(SocketType.STREAM));
        pair.second().close();

        assertThatExceptionOfType(ErrnoException.BrokenPipe.class)
                .isThrownBy(() -> Net.send(pair.first(), new byte[1], NONE));
        assertFails(Errno.EPIPE, () -> Net.sendmsg(pair.first(), Message.of(new byte[1]), NONE));
        assertThat(Net.tryRecv(pair.first(), new byte[1], NONE)).isZero();
    }

    @Test
    void everyFormOfConnectIsRefused() throws IOException {
        SockAddr deaf = Net.getsockname(sockets.bound(ANY_PORT, SocketType.STREAM));
        Fd nonBlocking =
                sockets.keep(
                        Net.socket(AddressFamily.INET, SocketType.STREAM, SocketFlags.NONBLOCK));

        assertThatExceptionOfType(ErrnoException.ConnectionRefused.class)
                .isThrownBy(() ->
                        Net.connect(sockets.open(AddressFamily.INET, SocketType.STREAM), deaf))
                .withMessage("connect(\"" + deaf + "\"): Connection refused (ECONNREFUSED)");
        assertFails(
                Errno.ECONNREFUSED,
                () ->
                        Net.connect(
                                sockets.open(AddressFamily.INET, SocketType.STREAM),
                                deaf,
                                PATIENCE));

        assertThat(Net.tryConnect(nonBlocking, deaf)).isFalse();
        var set = new PollSet();
        set.add(nonBlocking, PollEvents.OUT);
        Poll.poll(set, PATIENCE);
        assertThatExceptionOfType(ErrnoException.ConnectionRefused.class)
                .isThrownBy(() -> Net.getsockoptError(nonBlocking));
        Net.getsockoptError(nonBlocking);
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "unix"})
    void connectTimesOutOnAFullBacklog(String kind) throws IOException {
        SockAddr full = Net.getsockname(sockets.listening(address(kind), 0));

        assertFails(
                Errno.ETIMEDOUT,
                () -> {
                    for (int i = 0; i < 20; i++) {
                        Net.connect(
                                sockets.open(full.family(), SocketType.STREAM),
                                full,
                                Duration.ofMillis(100));
                    }
                });
    }

    @Test
    void aTimedConnectCanBeTriedAgainButNotMadeTwice() throws IOException {
        Fd server = sockets.bound(ANY_PORT, SocketType.STREAM);
        SockAddr address = Net.getsockname(server);
        Fd socket = sockets.open(AddressFamily.INET, SocketType.STREAM);
        assertFails(Errno.ECONNREFUSED, () -> Net.connect(socket, address, PATIENCE));
        Net.listen(server, 1);
        Net.connect(socket, address, PATIENCE);

        assertFails(Errno.EISCONN, () -> Net.connect(socket, address, PATIENCE));
    }

    @Test
    void acceptHasFormsThatDoNotWaitForEver() throws IOException {
        Fd listener = sockets.listening(ANY_PORT, 4);
        assertFails(Errno.ETIMEDOUT, () -> Net.accept(listener, BRIEFLY));
        assertFails(
                Errno.EINVAL,
                () -> Net.accept(sockets.open(AddressFamily.UNIX, SocketType.STREAM), PATIENCE));

        Background<Fd> plain = Background.blocked(() -> Net.accept(listener));
        sockets.keep(SocketChannel.open(Net.getsockname(listener).toJdk()));
        assertThat(Proc.isCloseOnExec(sockets.keep(plain.join()).number())).isTrue();

        Io.fcntlSetNonBlocking(listener, true);
        assertThat(Net.tryAccept(listener)).isEmpty();
        assertThat(Net.tryAccept4(listener, SocketFlags.NONBLOCK)).isEmpty();

        Background<Fd> timed = Background.blocked(() -> Net.accept(listener, PATIENCE));
        listener.close();
        assertFails(Errno.EBADF, timed::get);
    }

    @Test
    void tryAndTimedFormsDoNotBlockOnABlockingSocket() throws IOException {
        Fd socket = sockets.keep(Net.socketpair(SocketType.STREAM)).first();
        MemorySegment[] buffers = {MemorySegment.ofArray(new byte[1])};

        assertThat(Net.tryRecv(socket, new byte[1], NONE)).isEqualTo(Io.WOULD_BLOCK);
        assertThat(Net.tryRecvfrom(socket, new byte[1], NONE)).isEmpty();
        assertThat(Net.tryRecvmsg(socket, buffers, 0, NONE)).isEmpty();
        assertFails(Errno.ETIMEDOUT, () -> Net.recv(socket, new byte[1], NONE, BRIEFLY));
        assertFails(Errno.ETIMEDOUT, () -> Net.recvmsg(socket, buffers, 0, NONE, BRIEFLY));

        assertThat(Net.trySend(socket, new byte[32 << 20], NONE)).isBetween(1, (32 << 20) - 1);
        assertThat(Net.trySend(socket, new byte[1], NONE)).isEqualTo(Io.WOULD_BLOCK);
        assertThat(Net.trySendmsg(socket, Message.of(buffers), NONE)).isEqualTo(Io.WOULD_BLOCK);
        assertFails(Errno.ETIMEDOUT, () -> Net.send(socket, new byte[1], NONE, BRIEFLY));
        assertFails(Errno.ETIMEDOUT, () -> Net.sendmsg(socket, Message.of(buffers), NONE, BRIEFLY));
        assertFails(Errno.ETIMEDOUT, () -> Io.write(socket, new byte[1], BRIEFLY));
    }

    @Test
    void discardingOnTcpShowsNoEarlierBytes() throws IOException {
        Fd listener = sockets.listening(ANY_PORT, 1);
        sockets.keep(SocketChannel.open(Net.getsockname(listener).toJdk()))
                .write(ByteBuffer.allocate(6));
        Fd socket = sockets.keep(Net.accept(listener));
        byte[] buffer = new byte[6];
        Net.send(socket, ascii("secret"), NONE);

        assertThat(Net.recv(socket, buffer, MsgFlags.TRUNC.or(MsgFlags.WAITALL))).isEqualTo(6);
        assertThat(buffer).containsOnly(0);
    }

    @Test
    void mistakesHaveTheirTypes() throws IOException {
        SockAddr taken = Net.getsockname(sockets.listening(ANY_PORT, 1));
        Fd fresh = sockets.open(AddressFamily.INET, SocketType.STREAM);

        assertThatExceptionOfType(ErrnoException.AddressInUse.class)
                .isThrownBy(() -> Net.bind(fresh, taken));
        assertThatExceptionOfType(ErrnoException.SocketNotConnected.class)
                .isThrownBy(() -> Net.getpeername(fresh));
        assertThatExceptionOfType(ErrnoException.AddressFamilyNotSupported.class)
                .isThrownBy(() -> Net.socket(new AddressFamily(999), SocketType.STREAM));
        assertFails(
                Errno.EINVAL,
                () -> Net.bind(fresh, new RawSockAddr(AddressFamily.INET, new byte[127])));
        assertFails(Errno.ENOTSOCK, () -> Net.listen(sockets.keep(Io.pipe()).read(), 1));
    }
}
