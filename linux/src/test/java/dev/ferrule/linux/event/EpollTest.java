package dev.ferrule.linux.event;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EpollTest {
    private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

    private final List<String> pipesBefore = Proc.openFiles("pipe:");
    private final EpollEvents events = new EpollEvents(2);
    private Epoll epoll;
    private PipeEnds pipe;

    @BeforeEach
    void open() throws IOException {
        epoll = Epoll.create();
        pipe = Io.pipe();
    }

    @AfterEach
    void nothingStaysOpen() throws IOException {
        epoll.close();
        pipe.close();
        assertThat(Proc.openFiles("pipe:")).isSubsetOf(pipesBefore);
    }

    /**
     * The columns: the mode, and the counts after a write, after nothing, and after another write.
     */
    @ParameterizedTest
    @CsvSource({"NONE,1 1 1", "ET,1 0 1", "ONESHOT,1 0 0", "EXCLUSIVE,1 1 1"})
    void eachModeReportsInItsOwnWay(String mode, String counts) throws Exception {
        EpollFlags flags = EpollFlags.IN.or((EpollFlags) EpollFlags.class.getField(mode).get(null));
        epoll.add(pipe.read(), flags, 1);
        assertThat(Proc.field("fdinfo/" + epoll.fd().number(), "tfd"))
                .contains(Integer.toHexString(flags.or(EpollFlags.ERR).or(EpollFlags.HUP).bits()));

        Io.write(pipe.write(), new byte[1]);
        String seen = epoll.tryAwait(events) + " " + epoll.tryAwait(events);
        Io.write(pipe.write(), new byte[1]);

        assertThat(seen + " " + epoll.tryAwait(events)).isEqualTo(counts);
    }

    @Test
    void eventsCarryAllOfTheirData() throws IOException {
        epoll.add(pipe.read(), EpollFlags.IN, Long.MIN_VALUE + 5);
        epoll.add(pipe.write(), EpollFlags.NONE, 0);
        Background<Integer> waiter = Background.blocked(() -> epoll.await(events));
        Io.write(pipe.write(), new byte[1]);
        assertThat(waiter.join()).isEqualTo(1);
        assertThatExceptionOfType(IndexOutOfBoundsException.class).isThrownBy(() -> events.data(1));

        epoll.modify(pipe.write(), EpollFlags.OUT, -2);
        assertThat(epoll.await(events, FOREVER)).isEqualTo(events.count()).isEqualTo(2);
        assertThat(
                        Stream.of(0, 1)
                                .map(i ->
                                        events.data(i)
                                                + " "
                                                + events.flags(i)
                                                + " "
                                                + events.hasAny(
                                                        i, EpollFlags.IN.or(EpollFlags.ERR))))
                .containsExactlyInAnyOrder((Long.MIN_VALUE + 5) + " IN true", "-2 OUT false");

        epoll.remove(pipe.write());
        pipe.read().close();
        assertThat(epoll.tryAwait(events)).isZero();
    }

    @Test
    void mistakesHaveTheirErrnos() throws IOException {
        epoll.add(pipe.read(), EpollFlags.IN, 0);

        assertFails(Errno.EEXIST, () -> epoll.add(pipe.read(), EpollFlags.IN, 0));
        assertFails(Errno.ENOENT, () -> epoll.remove(pipe.write()));
        assertThatIllegalArgumentException().isThrownBy(() -> new EpollEvents(0));
        assertThat(Proc.isCloseOnExec(epoll.fd().number())).isTrue();
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 300_000, 1_500_000, 20_000_000})
    void aTimeoutIsNeverCutShort(long nanos) throws IOException {
        long start = System.nanoTime();

        assertThat(epoll.await(events, Duration.ofNanos(nanos))).isZero();
        assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(nanos);
    }

    @Test
    void timedWaitsEndOnInterruptEventAndCloseInTurn() throws Exception {
        epoll.add(pipe.read(), EpollFlags.IN.or(EpollFlags.ET), 0);
        for (int i = 0; i < 3; i++) {
            Background<Integer> interrupted = longWait();
            interrupted.thread().interrupt();
            assertFails(Errno.ECANCELED, interrupted::get);

            Background<Integer> served = longWait();
            Io.write(pipe.write(), new byte[1]);
            assertThat(served.join()).isEqualTo(1);
        }
        List<Background<Integer>> waiters = List.of(longWait(), longWait());
        epoll.close();
        waiters.forEach(waiter -> assertFails(Errno.EBADF, waiter::get));
    }

    private Background<Integer> longWait() throws InterruptedException {
        Background<Integer> waiter =
                Background.blocked(() -> epoll.await(new EpollEvents(1), FOREVER));
        Thread.sleep(10); // Lets it get past its first short wait, as a rule.
        return waiter;
    }
}
