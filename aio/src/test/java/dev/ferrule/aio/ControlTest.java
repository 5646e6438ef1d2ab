package dev.ferrule.aio;

import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Bytes;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ControlTest extends EngineSuite {
    @Test
    void aBatchHasAResultForEach() throws IOException {
        assertThat(
                        outcomes(
                                aio.batch(
                                        Op.mkdirat(at, "a/b", 0700).link(),
                                        Op.mkdirat(at, "soft", 0700).link(),
                                        Op.mkdirat(at, "softer", 0700),
                                        Op.mkdirat(at, "a/b", 0700).hardLink(),
                                        Op.mkdirat(at, "a", 0700).link(),
                                        Op.mkdirat(at, "a/b", 0700),
                                        Op.sleep(NEVER).timeout(SOON).link(),
                                        Op.mkdirat(at, "late", 0700))))
                .containsExactly(
                        "ENOENT",
                        "ECANCELED",
                        "ECANCELED",
                        "ENOENT",
                        "ok",
                        "ok",
                        "ETIMEDOUT",
                        "ECANCELED");
        assertThat(dir.toFile().list()).containsExactly("a");
        assertThat(aio.batch()).isEmpty();
    }

    @Test
    void aLongChainIsCanceledWithoutRecursion() throws IOException {
        List<Op<?>> chain = new ArrayList<>(Collections.nCopies(50_000, Op.sleep(NEVER).link()));
        chain.addFirst(Op.mkdirat(at, "a/b", 0).link());
        assertThat(outcomes(aio.batch(chain))).filteredOn("ECANCELED"::equals).hasSize(50_000);
    }

    @Test
    void aFailedMultiClosesWhatItOpened() {
        assertFails(
                Errno.ENOENT,
                () ->
                        aio.multi(
                                Op.openat(at, "f", OpenFlags.CREAT, 0600),
                                Op.statx(at, "no", AtFlags.NONE)));
        assertThat(dir.resolve("f")).exists();
        assertThat(Proc.openFiles(dir + "/f")).isEmpty();
    }

    @Test
    void aQueueTakesAllOrNothingAndCancelsById() throws IOException {
        try (OpQueue queue = aio.queue(3);
                PipeEnds pipe = Io.pipe()) {
            byte[] into = new byte[1];
            long first =
                    queue.add(Op.sleep(NEVER), Op.read(pipe.read(), MemorySegment.ofArray(into)));
            assertFails(
                    Errno.EBUSY,
                    () -> queue.add(Op.mkdirat(at, "a", 0700), Op.mkdirat(at, "b", 0700)));
            assertThat(queue.size()).isEqualTo(2);
            assertThat(queue.tryComplete()).isEmpty();
            assertThat(queue.complete(SOON)).isEmpty();
            assertThat(queue.cancel(first)).isTrue();
            assertThat(outcomes(queue.complete())).containsExactly("ECANCELED");
            assertThat(queue.cancel(first)).isFalse();
            assertThatIllegalArgumentException()
                    .isThrownBy(() ->
                            queue.add(
                                    Op.mkdirat(at, "a", 0700),
                                    Op.read(pipe.read(), Aio.allocate(1).asReadOnly())));
            Io.write(pipe.write(), Bytes.ascii("q"));
            assertThat(queue.complete()).map(Completion::id).containsExactly(first + 1);
            assertThat(into).asString().isEqualTo("q");
            assertThat(queue.complete()).isEmpty();
            assertThat(dir).isEmptyDirectory();
        }
    }

    @Test
    void closingAQueueCancelsAndClosesWhatNobodySaw() throws IOException {
        OpQueue queue = aio.queue(3);
        queue.add(
                Op.openat(at, "f", OpenFlags.CREAT, 0600),
                Op.sleep(NEVER).hardLink(),
                Op.mkdirat(at, "d", 0700));
        Background.until(() -> Files.exists(dir.resolve("f")));
        queue.close();
        assertThat(Proc.openFiles(dir + "/f")).isEmpty();
        assertThat(dir.resolve("d")).doesNotExist();
        assertFails(Errno.EBADF, () -> queue.add(Op.sleep(SOON)));
    }

    @Test
    void anInterruptACloseAndTheEndOfTheEngineEachCancel() throws IOException {
        try (PipeEnds pipe = Io.pipe();
                Fd copy = Io.dup(pipe.read())) {
            Background<Boolean> interrupted =
                    parked(() -> {
                        assertFails(Errno.ECANCELED, () -> aio.read(copy, new byte[1]));
                        assertFails(
                                Errno.ECANCELED, () -> aio.send(copy, new byte[1], MsgFlags.NONE));
                        return Thread.interrupted();
                    });
            interrupted.thread().interrupt();
            assertThat(interrupted.join()).isTrue();
            Background<Integer> closed = parked(() -> aio.read(pipe.read(), new byte[1]));
            pipe.read().close();
            assertFails(Errno.EBADF, closed::get);
            Background<Integer> last = parked(() -> aio.read(copy, new byte[1]));
            aio.close();
            assertFails(Errno.ECANCELED, last::get);
            assertFails(Errno.EBADF, () -> aio.sleep(SOON));
            Io.write(pipe.write(), new byte[1]);
            assertThat(Io.ioctlReadable(copy)).isOne();
        }
    }

    @Test
    void anArenaClosedUnderAReadIsNeverWrittenTo() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            Background<Integer> reader;
            try (Arena arena = Arena.ofShared()) {
                MemorySegment buffer = arena.allocate(64);
                reader = parked(() -> aio.read(pipe.read(), buffer));
            }
            try (Arena reuse = Arena.ofConfined()) {
                List<MemorySegment> others =
                        Stream.generate(() -> reuse.allocate(64)).limit(100).toList();
                Io.write(pipe.write(), Bytes.random(64));
                assertThatThrownBy(reader::get).isInstanceOf(IllegalStateException.class);
                assertThat(others)
                        .allSatisfy(other -> assertThat(other.toArray(JAVA_BYTE)).containsOnly(0));
            }
        }
    }

    @Test
    void anOperationOutlivesTheThreadThatAddedIt() throws Exception {
        try (OpQueue queue = aio.queue(1);
                PipeEnds pipe = Io.pipe()) {
            Background<Long> adder =
                    Background.start(() -> queue.add(Op.read(pipe.read(), Aio.allocate(9))));
            adder.thread().join();
            assertThat(queue.complete(Duration.ofMillis(50))).isEmpty();
            Io.write(pipe.write(), new byte[4]);
            assertThat(queue.complete().getFirst().value()).isEqualTo(4);
        }
    }

    @Test
    void thePoolIsBoundedAndPassesOutcomesOn() throws Exception {
        var release = new CountDownLatch(1);
        var running = new AtomicInteger();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<String>> calls =
                    Stream.generate(() ->
                                    threads.submit(() ->
                                            aio.blocking(() -> {
                                                running.incrementAndGet();
                                                release.await();
                                                return Thread.currentThread().getName();
                                            })))
                            .limit(100)
                            .toList();
            Background.until(() -> running.get() == 32);
            assertFails(
                    Errno.ETIMEDOUT,
                    () -> aio.withTimeout(SOON).blocking(running::incrementAndGet));
            assertThat(running).hasValue(32);
            release.countDown();
            for (Future<String> call : calls) {
                assertThat(call.get()).isEqualTo("ferrule-aio-pool");
            }
            assertThat(running).hasValue(100);
        }
        assertThatThrownBy(() -> aio.blocking(() -> Files.size(dir.resolve("no"))))
                .isInstanceOf(NoSuchFileException.class);
    }

    @Test
    void oneCarrierServesThreadsThatWaitOnFilesAndPipes() {
        assertThat(
                        Shell.sh(
                                dir,
                                Jvm.main(
                                        OneCarrier.class,
                                        "-Dferrule.aio.engine=" + engine,
                                        "-Djdk.virtualThreadScheduler.parallelism=1",
                                        "-Djdk.virtualThreadScheduler.maxPoolSize=1")))
                .isEqualTo(engine + " 2000");
    }

    static class OneCarrier {
        public static void main(String[] args) throws Exception {
            var read = new AtomicInteger();
            Fs.mkfifo("p", 0600);
            try (Aio aio = Aio.open();
                    Fd fifo = Fs.open("p", OpenFlags.RDWR)) {
                try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
                    for (int i = 0; i < 2000; i++) {
                        var _ = threads.submit(() -> read.addAndGet(aio.read(fifo, new byte[1])));
                    }
                    // This one runs only if none of those holds the carrier.
                    threads.submit(() -> aio.write(fifo, new byte[2000])).get();
                }
                System.out.println(aio.engine() + " " + read);
            }
        }
    }
}
