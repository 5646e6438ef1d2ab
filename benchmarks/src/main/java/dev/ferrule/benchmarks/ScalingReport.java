package dev.ferrule.benchmarks;

import com.sun.management.ThreadMXBean;
import dev.ferrule.aio.Aio;
import dev.ferrule.aio.Op;
import dev.ferrule.aio.OpQueue;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Walk;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.poll.Poller;
import dev.ferrule.posix.raw.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * How calls scale from one thread to one for each core, and work from one size to ten times that.
 */
final class ScalingReport {
    private static final int TURNS = 21;
    private static final int CALLS = 100_000;

    private interface Call {
        void make(Fd own, MemorySegment buffer) throws IOException;
    }

    private interface Work {
        void run(int size) throws Exception;
    }

    private ScalingReport() {}

    static void run(Path root) throws Exception {
        try (BlockFile blocks = BlockFile.create(root, 256);
                Fd shared = Fs.open(blocks.path(), OpenFlags.RDONLY);
                Aio aio = Aio.open()) {
            MemorySegment path = Arena.ofAuto().allocateFrom(blocks.path().toString());
            int number = shared.number();
            Table.head(
                    "Call", "Calls a second on all cores, over one", "The same for the raw call");
            threads(
                    blocks,
                    "`pread`, an `Fd` each",
                    (own, buffer) -> Io.pread(own, buffer.asSlice(0, 64), 0),
                    (own, buffer) -> Libc.pread(own.number(), buffer, 64, 0));
            threads(
                    blocks,
                    "`pread`, one shared `Fd`",
                    (_, buffer) -> Io.pread(shared, buffer.asSlice(0, 64), 0),
                    (_, buffer) -> Libc.pread(number, buffer, 64, 0));
            threads(
                    blocks,
                    "`statZ`",
                    (_, _) -> Fs.statZ(path),
                    (_, buffer) -> Libc.stat(path, buffer));

            System.out.println();
            Table.head("Work", "From", "Time for ten times as much", "Heap allocated for it");
            entries(root);
            tenfold("Connections in a `Poller`", 500, ScalingReport::connections);
            tenfold(
                    "Reads in one `aio` batch",
                    5000,
                    size ->
                            aio.batch(
                                            Collections.nCopies(
                                                    size, Op.pread(shared, Aio.allocate(64), 0)))
                                    .getLast()
                                    .value());
            tenfold(
                    "Waiting `aio` operations, then canceled",
                    5000,
                    size -> {
                        try (OpQueue queue = aio.queue(size)) {
                            for (int i = 0; i < size; i++) {
                                queue.add(Op.sleep(Duration.ofHours(1)));
                            }
                        }
                    });
        }
    }

    private static void threads(BlockFile blocks, String title, Call typed, Call raw)
            throws Exception {
        int cores = Runtime.getRuntime().availableProcessors();
        List<Call> calls = List.of(typed, raw);
        List<Samples> gains = List.of(new Samples(), new Samples());
        for (int turn = -TURNS / 4; turn < TURNS; turn++) {
            for (int i = 0; i < calls.size(); i++) {
                double gain =
                        cores * nanos(blocks, calls.get(i), 1) / nanos(blocks, calls.get(i), cores);
                (turn < 0 ? new Samples() : gains.get(i)).add(gain);
            }
        }
        Table.row(title, gains.get(0).spread(), gains.get(1).spread());
    }

    private static double nanos(BlockFile blocks, Call call, int threads) throws Exception {
        Callable<Boolean> worker =
                () -> {
                    try (Fd own = Fs.open(blocks.path(), OpenFlags.RDONLY);
                            Arena arena = Arena.ofConfined()) {
                        MemorySegment buffer = arena.allocate(256, 256);
                        for (int i = 0; i < CALLS; i++) {
                            call.make(own, buffer);
                        }
                        return true;
                    }
                };
        long start = System.nanoTime();
        try (var executor = Executors.newFixedThreadPool(threads)) {
            for (Future<Boolean> done : executor.invokeAll(Collections.nCopies(threads, worker))) {
                done.get();
            }
        }
        return (double) (System.nanoTime() - start);
    }

    private static void entries(Path root) throws Exception {
        String home = Fs.mkdtemp(root.resolve("benchmarks/target/entriesXXXXXX"));
        try {
            for (int size : List.of(10_000, 100_000)) {
                Fs.mkdir(home + "/" + size, 0700);
                for (int i = 0; i < size; i++) {
                    Fs.mknod(home + "/" + size + "/" + i, FileType.REGULAR, 0600, 0);
                }
            }
            tenfold(
                    "Entries in a `Walk`",
                    10_000,
                    size -> {
                        int seen = 0;
                        try (Walk walk = Fs.walk(home + "/" + size)) {
                            while (walk.next()) {
                                seen += walk.type() == FileType.REGULAR ? 1 : 0;
                            }
                        }
                        require(seen, size);
                    });
        } finally {
            Fs.removeTree(home);
        }
    }

    private static void connections(int size) throws IOException {
        List<SocketPair> pairs = new ArrayList<>();
        byte[] one = new byte[1];
        try (Poller poller = Poller.create()) {
            for (int i = 0; i < size; i++) {
                pairs.add(Net.socketpair(SocketType.STREAM));
                poller.add(pairs.getLast().first(), PollEvents.IN, i);
                Io.write(pairs.getLast().second(), one);
            }
            int served = 0;
            while (served < size) {
                served += poller.await((index, _) -> Io.read(pairs.get((int) index).first(), one));
            }
            require(served, size);
        } finally {
            for (SocketPair pair : pairs) {
                pair.close();
            }
        }
    }

    private static void require(int count, int expected) throws IOException {
        if (count != expected) {
            throw new IOException(count + " in place of " + expected);
        }
    }

    private static void tenfold(String title, int size, Work work) throws Exception {
        var heap = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        List<Samples> time = List.of(new Samples(), new Samples());
        List<Samples> bytes = List.of(new Samples(), new Samples());
        for (int turn = -TURNS / 2; turn < TURNS; turn++) {
            for (int large = 0; large < 2; large++) {
                // The small size runs ten times, so that both meet as many collections.
                int runs = large == 0 ? 10 : 1;
                long allocated = heap.getTotalThreadAllocatedBytes();
                long start = System.nanoTime();
                for (int i = 0; i < runs; i++) {
                    work.run(size * 10 / runs);
                }
                if (turn >= 0) {
                    time.get(large).add((double) (System.nanoTime() - start) / runs);
                    bytes.get(large)
                            .add((double) (heap.getTotalThreadAllocatedBytes() - allocated) / runs);
                }
            }
        }
        Table.row(
                title,
                size,
                time.get(1).over(time.get(0)).spread(),
                bytes.get(1).over(bytes.get(0)).spread());
    }
}
