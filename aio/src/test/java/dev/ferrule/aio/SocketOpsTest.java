package dev.ferrule.aio;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.linux.event.EventFd;
import dev.ferrule.linux.event.EventFdFlags;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.InetSockAddr;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.ShutdownHow;
import dev.ferrule.posix.net.SockAddr;
import dev.ferrule.posix.net.SocketFlags;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.net.UnixSockAddr;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Bytes;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class SocketOpsTest extends EngineSuite {
    @Test
    void servesTheJdk() throws IOException {
        try (Fd listener = listener()) {
            Background<Fd> accepting = parked(() -> aio.accept(listener));
            try (var client =
                            new Socket(
                                    InetAddress.getLoopbackAddress(),
                                    ((InetSockAddr) Net.getsockname(listener)).port());
                    Fd served = accepting.join()) {
                byte[] into = new byte[4];
                assertThat(Proc.isCloseOnExec(served.number())).isTrue();
                assertThat(Io.fcntlGetFlags(served).contains(OpenFlags.NONBLOCK)).isFalse();
                Background<Integer> reader = parked(() -> aio.recv(served, into, MsgFlags.NONE));
                client.getOutputStream().write(Bytes.ascii("ping"));
                assertThat(reader.join()).isEqualTo(4);
                assertThat(into).asString().isEqualTo("ping");
                Background<byte[]> all =
                        Background.start(() -> client.getInputStream().readAllBytes());
                ByteBuffer data = ByteBuffer.wrap(Bytes.random(20 << 20));
                while (data.hasRemaining()) {
                    aio.send(served, data, MsgFlags.NONE);
                }
                aio.shutdown(served, ShutdownHow.WRITE);
                assertThat(Arrays.mismatch(all.join(), data.array())).isEqualTo(-1);
                assertThat(outcomes(aio.batch(Op.send(served, bytes("x"), MsgFlags.NONE))))
                        .containsExactly("EPIPE");
                assertFails(Errno.EINVAL, () -> aio.recv(served, into, MsgFlags.WAITALL));
            }
        }
    }

    @Test
    void connectsOrIsRefused() throws IOException {
        InetSockAddr address;
        try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                Fd socket = aio.socket(AddressFamily.INET, SocketType.STREAM)) {
            address = Ipv4Address.LOOPBACK.port(server.getLocalPort());
            aio.connect(socket, address);
            try (Socket peer = server.accept()) {
                assertThat(peer.getPort())
                        .isEqualTo(((InetSockAddr) Net.getsockname(socket)).port());
            }
            assertThat(aio.recv(socket, new byte[1], MsgFlags.NONE)).isZero();
        }
        for (SocketFlags flags : List.of(SocketFlags.NONE, SocketFlags.NONBLOCK)) {
            try (Fd socket = Net.socket(AddressFamily.INET, SocketType.STREAM, flags)) {
                assertThatThrownBy(() -> aio.connect(socket, address))
                        .isInstanceOf(ErrnoException.ConnectionRefused.class)
                        .hasMessageContaining(address.toString());
            }
        }
    }

    @Test
    void aFullUnixListenerIsWaitedFor() throws IOException {
        SockAddr address = new UnixSockAddr.Named(dir + "/s");
        try (Fd listener = Net.socket(AddressFamily.UNIX, SocketType.STREAM);
                Fd first = Net.socket(AddressFamily.UNIX, SocketType.STREAM);
                Fd second = Net.socket(AddressFamily.UNIX, SocketType.STREAM)) {
            Net.bind(listener, address);
            Net.listen(listener, 0);
            aio.connect(first, address);
            assertFails(
                    Errno.ETIMEDOUT,
                    () -> aio.withTimeout(Duration.ofMillis(30)).connect(second, address));
            Background<Boolean> waiting = parked(() -> aio.single(Op.connect(second, address)));
            aio.accept(listener).close();
            waiting.join();
            assertThat(Net.getpeername(second)).isEqualTo(address);
        }
    }

    @Test
    void aReaderAndAWriterShareASocket() throws IOException {
        try (SocketPair pair = Net.socketpair(SocketType.STREAM)) {
            while (Net.trySend(pair.first(), new byte[4096], MsgFlags.NONE) > 0) {}
            Background<Integer> writer =
                    parked(() -> aio.send(pair.first(), new byte[1], MsgFlags.NONE));
            Background<Integer> reader =
                    parked(() -> aio.recv(pair.first(), new byte[9], MsgFlags.NONE));
            Io.write(pair.second(), new byte[3]);
            assertThat(reader.join()).isEqualTo(3);
            assertThat(writer.isDone()).isFalse();
            Io.read(pair.second(), new byte[1 << 20]);
            assertThat(writer.join()).isOne();
        }
    }

    @Test
    void waitsForReadinessAChildAndAWakeUp() throws IOException {
        try (Child child =
                        Spawn.of("sh", "-c", "read x; echo; exit 3")
                                .pipeStdin()
                                .pipeStdout()
                                .start();
                EventFd counter = EventFd.create(0, EventFdFlags.NONE)) {
            Background<List<Object>> all =
                    parked(() ->
                            aio.multi(
                                    Op.poll(child.stdout(), PollEvents.IN),
                                    Op.waitFor(child),
                                    Op.waitFor(child),
                                    Op.waitFor(counter),
                                    Op.sleep(SOON)));
            Io.write(child.stdin(), Bytes.ascii("\n"));
            counter.write(5);
            assertThat(all.join().subList(1, 5))
                    .containsExactly(new WaitStatus.Exited(3), new WaitStatus.Exited(3), 5L, true);
            assertThat(((PollEvents) all.join().getFirst()).contains(PollEvents.IN)).isTrue();
            assertThat(aio.waitFor(child)).isEqualTo(new WaitStatus.Exited(3));
        }
    }

    @Test
    void aFileIsAlwaysReady() throws IOException {
        try (Fd file = Fs.open(Files.createFile(dir.resolve("f")), OpenFlags.RDONLY)) {
            assertThat(aio.poll(file, PollEvents.IN)).isEqualTo(PollEvents.IN);
        }
    }
}
