package dev.ferrule.posix.io;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TimedTest {
    private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

    private final List<String> pipesBefore = Proc.openFiles("pipe:");
    private PipeEnds pipe;

    @BeforeEach
    void open() throws IOException {
        pipe = Io.pipe();
    }

    @AfterEach
    void nothingStaysOpen() throws IOException {
        pipe.close();
        assertThat(Proc.openFiles("pipe:")).isSubsetOf(pipesBefore);
    }

    private Background<Integer> waitingReader() {
        return Background.blocked(() -> Io.read(pipe.read(), new byte[8], FOREVER));
    }

    @Test
    void endsNoSoonerThanTheTimeout() {
        long start = System.nanoTime();

        assertThatExceptionOfType(ErrnoException.TimedOut.class)
                .isThrownBy(() -> Io.read(pipe.read(), new byte[1], Duration.ofMillis(50)));
        assertThat(Duration.ofNanos(System.nanoTime() - start))
                .isGreaterThanOrEqualTo(Duration.ofMillis(50));
        assertFails(
                Errno.ETIMEDOUT, () -> Io.read(pipe.read(), new byte[1], Duration.ofSeconds(-1)));
    }

    @Test
    void endsOnData() throws IOException {
        Background<Integer> reader = waitingReader();
        Io.write(pipe.write(), new byte[3]);

        assertThat(reader.join()).isEqualTo(3);
    }

    @Test
    void endsOnClose() throws IOException {
        Background<Integer> reader = waitingReader();
        pipe.read().close();

        assertFails(Errno.EBADF, reader::get);
    }

    @Test
    void endsOnInterruptAndLeavesTheFlagAndTheDescriptor() throws IOException {
        Background<Boolean> reader =
                Background.blocked(() -> {
                    assertFails(Errno.ECANCELED, () -> Io.read(pipe.read(), new byte[1], FOREVER));
                    return Thread.currentThread().isInterrupted();
                });
        reader.thread().interrupt();

        assertThat(reader.join()).isTrue();
        assertThat(Io.write(pipe.write(), new byte[1])).isEqualTo(1);
    }

    @Test
    void aPlainCallIgnoresAnInterrupt() throws IOException {
        Background<Integer> reader = Background.blocked(() -> Io.read(pipe.read(), new byte[8]));
        reader.thread().interrupt();
        Io.write(pipe.write(), new byte[2]);

        assertThat(reader.join()).isEqualTo(2);
    }

    @Test
    void aLargeWriteToABlockingPipeStillTimesOut() {
        assertFails(
                Errno.ETIMEDOUT,
                () -> {
                    while (true) {
                        Io.write(pipe.write(), new byte[1 << 20], Duration.ofMillis(20));
                    }
                });
    }

    @Test
    void theWrongEndFailsAtOnce() {
        assertFails(Errno.EBADF, () -> Io.read(pipe.write(), new byte[1], FOREVER));
    }
}
