package dev.ferrule.benchmarks;

import static dev.ferrule.benchmarks.BlockFile.BLOCK;

import com.sun.management.ThreadMXBean;
import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Times random reads through a ring: cached beside liburing and {@code FileChannel}, and direct
 * beside fio.
 */
final class RingReport {
    private static final int BATCH = 64;
    private static final int BATCHES = 200;
    private static final int TURNS = 200;
    private static final int DIRECT_TURNS = 9;

    private final BlockFile blocks;
    private final MemorySegment[] buffers =
            Stream.generate(() -> Arena.global().allocate(BLOCK, BLOCK))
                    .limit(BATCH)
                    .toArray(MemorySegment[]::new);
    private final ByteBuffer[] views =
            Stream.of(buffers).map(MemorySegment::asByteBuffer).toArray(ByteBuffer[]::new);
    private long state = 1;

    private RingReport(BlockFile blocks) {
        this.blocks = blocks;
    }

    static void run(Path root) throws IOException, InterruptedException {
        Table.head(
                "File",
                "liburing, ns",
                "Ferrule, ns",
                "Ferrule / liburing",
                "`FileChannel` / Ferrule",
                "`FileChannel` / liburing",
                "Bytes a read");
        for (int count : List.of(1 << 8, 1 << 14)) {
            try (BlockFile blocks = BlockFile.create(root, count)) {
                new RingReport(blocks).cached(root);
            }
        }
        System.out.println();
        try (BlockFile blocks = BlockFile.create(root, 1 << 16)) {
            direct(root, blocks.path());
        }
    }

    private void cached(Path root) throws IOException {
        Process c =
                new ProcessBuilder(
                                root.resolve("benchmarks/target/reads").toString(),
                                blocks.path().toString(),
                                "" + blocks.blocks(),
                                "" + BATCHES)
                        .start();
        var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        var inC = new Samples();
        var ours = new Samples();
        var jdk = new Samples();
        var bytes = new Samples();
        try (IoUring ring = IoUring.init(BATCH);
                Fd file = Fs.open(blocks.path(), OpenFlags.RDONLY);
                FileChannel channel = FileChannel.open(blocks.path())) {
            for (int turn = -TURNS / 2; turn < TURNS; turn++) {
                c.getOutputStream().write('\n');
                c.getOutputStream().flush();
                double inCNanos = Double.parseDouble(String.valueOf(c.inputReader().readLine()));
                long allocated = threads.getCurrentThreadAllocatedBytes();
                long start = System.nanoTime();
                for (int i = 0; i < BATCHES; i++) {
                    batch(ring, file);
                }
                long middle = System.nanoTime();
                allocated = threads.getCurrentThreadAllocatedBytes() - allocated;
                for (int i = 0; i < BATCHES; i++) {
                    batch(channel);
                }
                long end = System.nanoTime();
                if (turn >= 0) {
                    double reads = BATCH * BATCHES;
                    inC.add(inCNanos);
                    ours.add((double) (middle - start) / reads);
                    jdk.add((double) (end - middle) / reads);
                    bytes.add((double) allocated / reads);
                }
            }
        } finally {
            c.destroy();
        }
        Table.row(
                ((blocks.blocks() * BLOCK) >> 20) + " MiB",
                Math.round(inC.median()),
                Math.round(ours.median()),
                ours.over(inC).spread(),
                jdk.over(ours).spread(),
                jdk.over(inC).spread(),
                bytes.median());
    }

    private long nextOffset() {
        state = state * 6364136223846793005L + 1442695040888963407L;
        return ((state >>> 33) & (blocks.blocks() - 1)) * BLOCK;
    }

    private void batch(IoUring ring, Fd file) throws IOException {
        for (int i = 0; i < BATCH; i++) {
            ring.read(i, file, buffers[i], nextOffset());
        }
        ring.submitAndWait(BATCH);
        ring.drain((_, result, _) -> BlockFile.requireWhole(result));
    }

    private void batch(FileChannel channel) throws IOException {
        for (ByteBuffer view : views) {
            BlockFile.requireWhole(channel.read(view.clear(), nextOffset()));
        }
    }

    private static void direct(Path root, Path file) throws IOException, InterruptedException {
        var ours = new Samples();
        var fio = new Samples();
        for (int turn = 0; turn < DIRECT_TURNS; turn++) {
            ours.add(
                    Double.parseDouble(
                            Programs.run(
                                            new ProcessBuilder(
                                                    root.resolve("ferrule").toString(),
                                                    "iobench",
                                                    "--direct",
                                                    "--time",
                                                    "3s",
                                                    file.toString()))
                                    .output()
                                    .split("\n", -1)[1]
                                    .split(" ", -1)[0]));
            fio.add(
                    Double.parseDouble(
                            Programs.run(
                                            new ProcessBuilder(
                                                    "fio",
                                                    "--name=reads",
                                                    "--readonly",
                                                    "--filename=" + file,
                                                    "--rw=randread",
                                                    "--bs=4k",
                                                    "--direct=1",
                                                    "--ioengine=io_uring",
                                                    "--iodepth=64",
                                                    "--iodepth_batch_submit=64",
                                                    "--iodepth_batch_complete_max=64",
                                                    "--norandommap",
                                                    "--time_based",
                                                    "--runtime=3",
                                                    "--minimal"))
                                    .output()
                                    .split(";", -1)[7]));
        }
        Table.head("fio, reads a second", "`iobench`, reads a second", "`iobench` / fio");
        Table.row(Math.round(fio.median()), Math.round(ours.median()), ours.over(fio).spread());
    }
}
