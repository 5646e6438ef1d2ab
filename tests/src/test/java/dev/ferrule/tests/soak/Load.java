package dev.ferrule.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ferrule.aio.Aio;
import dev.ferrule.aio.EngineKind;
import dev.ferrule.aio.Op;
import dev.ferrule.linux.fs.Statx;
import dev.ferrule.linux.fs.StatxMask;
import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.ControlMessage;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.Message;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.Received;
import dev.ferrule.posix.net.SockOpt;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.poll.Poller;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.SignalAction;
import dev.ferrule.posix.signal.Signals;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * One helping of each kind of work. Each checks its own result, and should leave nothing behind.
 */
final class Load implements AutoCloseable {
    private static final OpenFlags NEW = OpenFlags.RDWR.or(OpenFlags.CREAT).or(OpenFlags.EXCL);
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final Aio aio = Aio.open();
    private final Aio epoll = Aio.open(EngineKind.EPOLL);

    Load() throws IOException {}

    void run(Random random) throws Exception {
        byte[] bytes = new byte[1 + random.nextInt(30_000)];
        random.nextBytes(bytes);
        String home = Fs.mkdtemp("soakXXXXXX");
        try (Fd file = Fs.open(home + "/file", NEW, 0600)) {
            files(home, file, bytes);
            maps(file, bytes);
            sockets(bytes);
            spawns(bytes);
            signals(random.nextLong());
            operations(random.nextBoolean() ? aio : epoll, file, bytes);
            // A virtual thread can't submit to a ring of its own.
            if (aio.engine() == EngineKind.URING && !Thread.currentThread().isVirtual()) {
                ring(file, bytes);
            }
        } finally {
            Fs.removeTree(home);
        }
    }

    private static void files(String home, Fd file, byte[] bytes) throws IOException {
        Io.writev(file, ByteBuffer.wrap(bytes, 0, 1), ByteBuffer.wrap(bytes, 1, bytes.length - 1));
        Fs.symlink("file", home + "/link");
        assertThat(Fs.stat(home + "/link").size()).isEqualTo(bytes.length);
        assertThat(catchThrowable(() -> Fs.open(home + "/link", NEW, 0)))
                .isInstanceOf(ErrnoException.PathAlreadyExists.class);
    }

    private static void maps(Fd file, byte[] bytes) throws IOException {
        try (Mapping shared = Mem.mmap(file, 0, bytes.length, Protection.READ, MapFlags.SHARED);
                Mapping own =
                        Mem.mmapConfined(bytes.length, Protection.READ_WRITE, MapFlags.PRIVATE)) {
            own.segment().copyFrom(shared.segment());
            own.remap(1 << 20);
            assertThat(own.segment(0, bytes.length).toArray(ValueLayout.JAVA_BYTE))
                    .isEqualTo(bytes);
        }
    }

    private static void sockets(byte[] bytes) throws IOException {
        try (Fd listener = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Fd client = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Poller poller = Poller.create();
                SocketPair pair = Net.socketpair(SocketType.DGRAM)) {
            Net.bind(listener, Ipv4Address.LOOPBACK.port(0));
            Net.listen(listener, 1);
            poller.add(listener, PollEvents.IN, 1);
            Net.connect(client, Net.getsockname(listener), PATIENCE);
            assertThat(poller.await(PATIENCE, (_, _) -> {})).isEqualTo(1);
            // A reset at the close keeps the ports from running out.
            Net.setsockopt(client, SockOpt.LINGER, Optional.of(Duration.ZERO));
            Net.sendmsg(
                    pair.first(),
                    Message.of(bytes).with(new ControlMessage.Rights(List.of(client))),
                    MsgFlags.NONE);
            try (Fd peer = Net.accept(listener);
                    Received passed =
                            Net.recvmsg(pair.second(), new MemorySegment[0], 1, MsgFlags.NONE)) {
                Io.writeFully(passed.descriptors().getFirst(), bytes, 0, 1);
                assertThat(Io.read(peer, new byte[2], PATIENCE)).isEqualTo(1);
                client.close();
            }
        }
    }

    private static void spawns(byte[] bytes) throws IOException {
        try (Child child = Spawn.of("cat").pipeStdin().pipeStdout().start()) {
            assertThat(child.capture(bytes, PATIENCE).stdout()).isEqualTo(bytes);
        }
        assertThat(catchThrowable(Spawn.of("/none").pipeStdout()::start))
                .isInstanceOf(ErrnoException.FileNotFound.class);
    }

    private static void signals(long value) throws Exception {
        var arrived = new CountDownLatch(1);
        try (SignalAction _ =
                Signals.handle(
                        Signal.realtime(1),
                        info -> {
                            if (info.value().equals(OptionalLong.of(value))) {
                                arrived.countDown();
                            }
                        })) {
            Signals.sigqueue(Processes.getpid(), Signal.realtime(1), value);
            assertThat(arrived.await(1, TimeUnit.MINUTES)).isTrue();
        }
    }

    private static void operations(Aio engine, Fd file, byte[] bytes) throws IOException {
        byte[] copy = new byte[bytes.length];
        engine.single(Op.pread(file, MemorySegment.ofArray(copy), 0));
        assertThat(copy).isEqualTo(bytes);
        try (PipeEnds pipe = Io.pipe()) {
            assertThat(
                            catchThrowable(() ->
                                    engine.withTimeout(Duration.ofMillis(1))
                                            .read(pipe.read(), MemorySegment.ofArray(copy))))
                    .isInstanceOf(ErrnoException.TimedOut.class);
        }
    }

    private static void ring(Fd file, byte[] bytes) throws IOException {
        try (Arena arena = Arena.ofConfined();
                IoUring ring = IoUring.init(4)) {
            MemorySegment copy = arena.allocate(bytes.length);
            ring.read(1, file, copy, 0);
            ring.statx(
                    2,
                    Fd.CWD,
                    ".",
                    AtFlags.NONE,
                    StatxMask.TYPE,
                    arena.allocate(Statx.SIZE, Long.BYTES));
            ring.submitAndWait(2);
            assertThat(copy.toArray(ValueLayout.JAVA_BYTE)).isEqualTo(bytes);
        }
    }

    @Override
    public void close() {
        aio.close();
        epoll.close();
    }
}
