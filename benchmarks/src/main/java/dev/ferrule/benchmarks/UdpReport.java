package dev.ferrule.benchmarks;

import dev.ferrule.linux.net.LinuxNet;
import dev.ferrule.linux.net.MessageBatch;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SockAddr;
import dev.ferrule.posix.net.SockOpt;
import dev.ferrule.posix.net.SocketType;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * Sends small datagrams over loopback, in three ways that take turns. Only the sending is timed,
 * and every datagram must arrive.
 */
final class UdpReport {
    private static final int SIZE = 64;
    private static final int BATCH = 64;
    private static final int WARM_UP = 5000;
    private static final int TURNS = 10_000;

    private interface Sender {
        void sendBatch() throws IOException;
    }

    private UdpReport() {}

    static void run() throws IOException {
        try (Fd receiver = udp();
                Fd plain = udp();
                Fd segmenting = udp();
                DatagramChannel jdk = DatagramChannel.open(StandardProtocolFamily.INET)) {
            Net.bind(receiver, Ipv4Address.LOOPBACK.port(0));
            SockAddr to = Net.getsockname(receiver);
            Net.connect(plain, to);
            Net.connect(segmenting, to);
            Net.setsockopt(segmenting, SockOpt.UDP_SEGMENT, SIZE);
            jdk.connect(to.toJdk());
            ByteBuffer one = ByteBuffer.allocateDirect(SIZE);
            MemorySegment all = Arena.ofAuto().allocate(SIZE * BATCH);
            MemorySegment first = all.asSlice(0, SIZE);
            var batch = new MessageBatch(BATCH, SIZE);
            List<Samples> rates =
                    measure(
                            receiver,
                            List.of(
                                    () -> {
                                        for (int i = 0; i < BATCH; i++) {
                                            jdk.write(one.clear());
                                        }
                                    },
                                    () -> {
                                        batch.clear();
                                        for (int i = 0; i < BATCH; i++) {
                                            batch.add(first);
                                        }
                                        LinuxNet.sendmmsg(plain, batch, MsgFlags.NONE);
                                    },
                                    () -> Net.send(segmenting, all, MsgFlags.NONE)));
            List<String> names = List.of("`DatagramChannel`", "`sendmmsg`", "`UDP_SEGMENT`");
            Table.head("Sender", "Datagrams a second", "Over `DatagramChannel`");
            for (int i = 0; i < names.size(); i++) {
                Table.row(
                        names.get(i),
                        Math.round(rates.get(i).median()),
                        rates.get(i).over(rates.getFirst()).spread());
            }
        }
    }

    private static Fd udp() throws IOException {
        return Net.socket(AddressFamily.INET, SocketType.DGRAM);
    }

    private static List<Samples> measure(Fd receiver, List<Sender> senders) throws IOException {
        List<Samples> rates = Stream.generate(Samples::new).limit(senders.size()).toList();
        var arrivals = new MessageBatch(BATCH, SIZE);
        for (int turn = 0; turn < (WARM_UP + TURNS) * senders.size(); turn++) {
            long start = System.nanoTime();
            senders.get(turn % senders.size()).sendBatch();
            long nanos = System.nanoTime() - start;
            if (turn >= WARM_UP * senders.size()) {
                rates.get(turn % senders.size()).add(BATCH * 1e9 / nanos);
            }
            int arrived = 0;
            while (arrived < BATCH) {
                arrived +=
                        LinuxNet.recvmmsg(receiver, arrivals, MsgFlags.NONE, Duration.ofSeconds(5));
            }
        }
        return rates;
    }
}
