package dev.ferrule.aio;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.net.UnixSockAddr;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/**
 * Races operations with cancels, timeouts, interrupts and closes, in a JVM of its own, whose
 * descriptors and C heap nothing else uses.
 */
class StressTest extends EngineSuite {
    private static final int WORKERS = 20;

    @Test
    void eachOperationEndsOnceAndLosesNothing() {
        assertThat(
                        Shell.sh(
                                dir,
                                Jvm.main(
                                        StressTest.class,
                                        "-Dferrule.aio.engine=" + engine,
                                        "-XX:TieredStopAtLevel=1",
                                        "-XX:+UseSerialGC")))
                .contains("ECANCELED", "ETIMEDOUT", "EBADF", "ok");
    }

    public static void main(String[] args) throws Throwable {
        round(500);
        List<String> descriptors = Proc.openFiles("");
        long heap = mallocated();
        Map<String, LongAdder> outcomes = round(5000);
        assertThat(outcomes.values().stream().mapToLong(LongAdder::sum).sum())
                .isGreaterThanOrEqualTo(100_000);
        assertThat(Proc.openFiles("")).isEqualTo(descriptors);
        // Each copy takes 16 KiB, so one leak in a hundred operations would show.
        assertThat(mallocated() - heap).isLessThan(8 << 20);
        System.out.println(outcomes);
    }

    /** The bytes that glibc's malloc has given out. */
    @SuppressWarnings("restricted")
    private static long mallocated() throws Throwable {
        Linker linker = Linker.nativeLinker();
        MethodHandle mallinfo =
                linker.downcallHandle(
                        linker.defaultLookup().findOrThrow("mallinfo2"),
                        FunctionDescriptor.of(
                                MemoryLayout.structLayout(
                                        MemoryLayout.sequenceLayout(10, JAVA_LONG))));
        var info = (MemorySegment) mallinfo.invoke(Arena.ofAuto());
        return info.getAtIndex(JAVA_LONG, 4) + info.getAtIndex(JAVA_LONG, 7);
    }

    private static Map<String, LongAdder> round(int operations) throws Exception {
        Map<String, LongAdder> outcomes = new ConcurrentHashMap<>();
        List<FutureTask<Object>> tasks = new ArrayList<>();
        List<Thread> threads = new ArrayList<>();
        try (Aio aio = Aio.open()) {
            for (int seed = 0; seed < WORKERS; seed++) {
                var worker = new Worker(aio, seed, outcomes);
                tasks.add(new FutureTask<>(() -> worker.run(operations)));
                threads.add(
                        (seed % 4 == 0 ? Thread.ofPlatform() : Thread.ofVirtual())
                                .start(tasks.getLast()));
            }
            var random = new Random(1);
            while (!tasks.stream().allMatch(Future::isDone)) {
                threads.get(random.nextInt(WORKERS)).interrupt();
                LockSupport.parkNanos(200_000);
            }
            for (Future<Object> task : tasks) {
                task.get();
            }
        }
        return outcomes;
    }

    /**
     * Sends counted bytes to itself, and connects to itself. What the results claim must be just
     * what arrives.
     */
    private static final class Worker {
        private final Aio aio;
        private final Random random;
        private final Map<String, LongAdder> outcomes;
        private final byte[] in = new byte[16 << 10];
        private final byte[] out = new byte[16 << 10];
        private long sent;
        private long received;
        private int connected;
        private int accepted;
        private int count;

        Worker(Aio aio, int seed, Map<String, LongAdder> outcomes) {
            this.aio = aio;
            this.random = new Random(seed);
            this.outcomes = outcomes;
        }

        Object run(int operations) throws IOException {
            try (SocketPair pair = Net.socketpair(SocketType.STREAM);
                    Fd listener = Net.socket(AddressFamily.UNIX, SocketType.STREAM)) {
                Net.bind(listener, new UnixSockAddr.Unnamed());
                Net.listen(listener, 4000);
                while (count < operations) {
                    Thread.interrupted();
                    try (Fd reader = Io.dup(pair.first())) {
                        step(reader, pair.second(), listener);
                    }
                }
                pair.second().close();
                for (int got = Io.read(pair.first(), in);
                        got > 0;
                        got = Io.read(pair.first(), in)) {
                    check(got);
                }
                assertThat(received).isEqualTo(sent).isPositive();
                Io.fcntlSetNonBlocking(listener, true);
                for (Optional<Fd> left = Net.tryAccept(listener);
                        left.isPresent();
                        left = Net.tryAccept(listener)) {
                    left.get().close();
                    accepted++;
                }
                assertThat(accepted).isEqualTo(connected);
                return this;
            }
        }

        private <T> Op<T> hurried(Op<T> op) {
            Op<T> limited = op.timeout(Duration.ofNanos(random.nextInt(2_000_000)));
            return switch (random.nextInt(6)) {
                case 0 -> limited.link();
                case 1 -> limited.hardLink();
                default -> limited;
            };
        }

        private void step(Fd reader, Fd writer, Fd listener) throws IOException {
            int size = 1 + random.nextInt(out.length);
            for (int i = 0; i < size; i++) {
                out[i] = (byte) ((sent + i) % 251);
            }
            Op<?> take =
                    hurried(
                            random.nextBoolean()
                                    ? Op.read(reader, MemorySegment.ofArray(in))
                                    : Op.recv(reader, MemorySegment.ofArray(in), MsgFlags.NONE));
            Op<?> give =
                    hurried(
                            Op.send(
                                    writer,
                                    MemorySegment.ofArray(out).asSlice(0, size),
                                    MsgFlags.NONE));
            Op<?> accept = hurried(Op.accept(listener));
            List<Op<?>> ops =
                    new ArrayList<>(
                            List.of(
                                    take,
                                    give,
                                    accept,
                                    hurried(Op.openat(Fd.CWD, ".", OpenFlags.RDONLY, 0)),
                                    hurried(Op.sleep(Duration.ofNanos(random.nextInt(500_000))))));
            Collections.shuffle(ops, random);
            List<Completion<?>> done =
                    random.nextBoolean() ? batch(ops) : queued(ops, reader, listener);
            for (Completion<?> one : done) {
                String outcome = outcomes(List.of(one)).getFirst();
                outcomes.computeIfAbsent(outcome, _ -> new LongAdder()).increment();
                count++;
                assertThat(outcome).as("%s", one).isIn("ok", "ECANCELED", "ETIMEDOUT", "EBADF");
                if (!one.isSuccess()) {
                    continue;
                }
                if (one.value() instanceof Fd made) {
                    made.close();
                    accepted += one.op().equals(accept) ? 1 : 0;
                } else if (one.op().equals(take)) {
                    check((Integer) one.value());
                } else if (one.op().equals(give)) {
                    sent += (Integer) one.value();
                }
            }
        }

        private List<Completion<?>> batch(List<Op<?>> ops) throws IOException {
            try {
                return aio.batch(ops);
            } catch (ErrnoException.Canceled beforeTheStart) {
                return List.of();
            }
        }

        private List<Completion<?>> queued(List<Op<?>> ops, Fd reader, Fd listener)
                throws IOException {
            List<Completion<?>> done = new ArrayList<>();
            try (OpQueue queue = aio.queue(ops.size())) {
                long first = queue.add(ops);
                if (random.nextBoolean()) {
                    try (Fd client = Net.socket(AddressFamily.UNIX, SocketType.STREAM)) {
                        Net.connect(client, Net.getsockname(listener));
                        connected++;
                    }
                }
                if (random.nextInt(4) == 0) {
                    reader.close();
                }
                queue.cancel(first + random.nextInt(ops.size()));
                while (queue.size() > 0) {
                    try {
                        done.addAll(queue.complete());
                    } catch (ErrnoException.Canceled e) {
                        Thread.interrupted();
                    }
                }
                assertThat(done)
                        .map(one -> one.id() - first)
                        .containsExactlyInAnyOrder(0L, 1L, 2L, 3L, 4L);
                return done;
            }
        }

        private void check(int got) {
            for (int i = 0; i < got; i++) {
                if (in[i] != (byte) (received++ % 251)) {
                    throw new AssertionError("wrong byte at " + received);
                }
            }
        }
    }
}
