package dev.ferrule.benchmarks;

import dev.ferrule.linux.event.Epoll;
import dev.ferrule.linux.event.EpollEvents;
import dev.ferrule.linux.event.EpollFlags;
import dev.ferrule.linux.net.LinuxNet;
import dev.ferrule.linux.net.MessageBatch;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The socket calls and waits whose allocation is promised. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init")
public class SocketAllocationBenchmarks {
    private static final Duration LONG_WAIT = Duration.ofSeconds(1);
    private static final Duration SHORT_WAIT = Duration.ofNanos(1000);

    private final byte[] array = new byte[64];
    private final ByteBuffer direct = ByteBuffer.allocateDirect(64);
    private final MemorySegment segment = Arena.ofAuto().allocate(64);
    private final EpollEvents events = new EpollEvents(8);
    private final MessageBatch batch = new MessageBatch(8, 64);
    private SocketPair pair;
    private SocketPair full;
    private Epoll ready;
    private Epoll idle;

    public SocketAllocationBenchmarks() {}

    @Setup
    public void prepare() throws IOException {
        pair = Net.socketpair(SocketType.DGRAM);
        full = Net.socketpair(SocketType.STREAM);
        Net.trySend(full.first(), Arena.ofAuto().allocate(32 << 20), MsgFlags.NONE);
        ready = Epoll.create();
        ready.add(full.second(), EpollFlags.IN, 0);
        idle = Epoll.create();
    }

    @TearDown
    public void cleanUp() throws IOException {
        pair.close();
        full.close();
        ready.close();
        idle.close();
    }

    @Benchmark
    public long sendRecvArray() throws IOException {
        return Net.send(pair.first(), array, MsgFlags.NONE)
                + (long) Net.recv(pair.second(), array, MsgFlags.NONE);
    }

    @Benchmark
    public long sendRecvDirectBuffer() throws IOException {
        return Net.send(pair.first(), direct.clear(), MsgFlags.NONE)
                + (long) Net.recv(pair.second(), direct.clear(), MsgFlags.NONE);
    }

    @Benchmark
    public long sendRecvSegment() throws IOException {
        return Net.send(pair.first(), segment, MsgFlags.NONE)
                + Net.recv(pair.second(), segment, MsgFlags.NONE);
    }

    @Benchmark
    public int sendRecvBatch() throws IOException {
        batch.clear();
        batch.add(segment);
        return LinuxNet.sendmmsg(pair.first(), batch, MsgFlags.NONE)
                + LinuxNet.recvmmsg(pair.second(), batch, MsgFlags.NONE);
    }

    @Benchmark
    public int trySendRecvWouldBlock() throws IOException {
        return Net.trySend(full.first(), array, MsgFlags.NONE)
                + Net.tryRecv(pair.second(), array, MsgFlags.NONE);
    }

    @Benchmark
    public int epollAwait() throws IOException {
        return ready.await(events) + ready.await(events, LONG_WAIT) + idle.tryAwait(events);
    }

    @Benchmark
    public int epollTimeout() throws IOException {
        return idle.await(events, SHORT_WAIT);
    }
}
