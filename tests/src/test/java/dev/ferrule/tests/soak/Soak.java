package dev.ferrule.tests.soak;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.SignalAction;
import dev.ferrule.posix.signal.Signals;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import javax.management.ObjectName;

/**
 * Runs the {@link Load} in rounds on platform and virtual threads, and fails if the process grows:
 * {@code Soak SECONDS [LEAK]}. It runs for that long, and for 60 rounds at least.
 */
final class Soak {
    /** What is measured between rounds, and how much it may rise without a leak. */
    private enum Gauge {
        DESCRIPTORS(0),
        MAPPINGS(24),
        THREADS(8),
        RESIDENT_KIB(8 << 10);

        final long slack;

        Gauge(long slack) {
            this.slack = slack;
        }

        long read() {
            return switch (this) {
                case DESCRIPTORS -> Proc.openFiles("").size();
                // ZGC splits and joins the mappings of the heap, and the reserved space between
                // them.
                case MAPPINGS ->
                        Proc.lines("maps").stream()
                                .filter(line ->
                                        !line.contains("java_heap") && !line.contains(" ---p "))
                                .count();
                case THREADS -> Long.parseLong(Proc.field("status", "Threads"));
                case RESIDENT_KIB ->
                        Long.parseLong(Proc.field("status", "VmRSS").split(" ", -1)[0]);
            };
        }
    }

    private static final int ROUNDS = 60;
    private static final int WORKERS = 8;

    private Soak() {}

    public static void main(String[] args) throws Exception {
        long end = System.nanoTime() + Duration.ofSeconds(Long.parseLong(args[0])).toNanos();
        List<long[]> readings = new ArrayList<>();
        try (Load load = new Load();
                SignalAction _ = Signals.handle(Signal.realtime(1), _ -> {})) {
            for (int round = 0; round < ROUNDS || System.nanoTime() - end < 0; round++) {
                round(load, round);
                if (args.length > 1) {
                    leak();
                }
                ManagementFactory.getPlatformMBeanServer()
                        .invoke(
                                new ObjectName("com.sun.management:type=DiagnosticCommand"),
                                "systemTrimNativeHeap",
                                null,
                                null);
                readings.add(Stream.of(Gauge.values()).mapToLong(Gauge::read).toArray());
            }
        }
        System.out.println(readings.size() * WORKERS + " helpings");
        System.exit(report(readings) ? 0 : 1);
    }

    private static void round(Load load, int round) throws Exception {
        try (var platform = Executors.newThreadPerTaskExecutor(Thread.ofPlatform().factory());
                var virtual = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<?>> all = new ArrayList<>();
            for (int i = 0; i < WORKERS; i++) {
                var random = new Random((long) round * WORKERS + i);
                all.add(
                        (i % 2 == 0 ? platform : virtual)
                                .submit(() -> {
                                    load.run(random);
                                    return null;
                                }));
            }
            for (Future<?> worker : all) {
                worker.get();
            }
        }
    }

    /** Leaks one of everything, to show that it would be seen. */
    private static void leak() throws IOException {
        Fs.open("/dev/null", OpenFlags.RDONLY);
        Mem.mmap(1 << 20, Protection.READ_WRITE, MapFlags.SHARED).segment().fill((byte) 1);
        Mem.mmap(1, Protection.READ, MapFlags.SHARED);
        Thread.ofPlatform().daemon().start(new Semaphore(0)::acquireUninterruptibly);
    }

    /**
     * Compares the last quarter with the second, each by its lowest reading, which no passing peak
     * can move.
     */
    private static boolean report(List<long[]> readings) {
        int quarter = readings.size() / 4;
        boolean flat = true;
        for (Gauge gauge : Gauge.values()) {
            long early = lowest(readings.subList(quarter, 2 * quarter), gauge);
            long late = lowest(readings.subList(3 * quarter, readings.size()), gauge);
            boolean grows = late - early > gauge.slack;
            System.out.printf("%s %s: %d, then %d%n", gauge, grows ? "grows" : "flat", early, late);
            flat &= !grows;
        }
        return flat;
    }

    private static long lowest(List<long[]> readings, Gauge gauge) {
        return readings.stream()
                .mapToLong(reading -> reading[List.of(Gauge.values()).indexOf(gauge)])
                .min()
                .orElseThrow();
    }
}
