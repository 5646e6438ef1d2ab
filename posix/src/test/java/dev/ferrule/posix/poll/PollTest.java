package dev.ferrule.posix.poll;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PollTest {
    private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

    private final List<String> pipesBefore = Proc.openFiles("pipe:");
    private final List<String> othersBefore = Proc.openFiles("anon_inode:");
    private final PollSet set = new PollSet();
    private PipeEnds a;
    private PipeEnds b;
    private Poller poller;

    @BeforeEach
    void open() throws IOException {
        a = Io.pipe();
        b = Io.pipe();
        poller = Poller.create();
        set.add(a.read(), PollEvents.IN);
        set.add(b.read(), PollEvents.IN);
    }

    @AfterEach
    void nothingStaysOpen() throws IOException {
        a.close();
        b.close();
        poller.close();
        assertThat(Proc.openFiles("pipe:")).isSubsetOf(pipesBefore);
        assertThat(Proc.openFiles("anon_inode:")).hasSizeLessThanOrEqualTo(othersBefore.size());
    }

    private List<String> pollerFinds(Duration timeout) throws IOException {
        List<String> found = new ArrayList<>();
        int count = poller.await(timeout, (token, events) -> found.add(token + " " + events));
        assertThat(found).hasSize(count);
        return found;
    }

    @Test
    void tellsWhichAreReadyAndForWhat() throws IOException {
        assertThat(Poll.ppoll(set, Duration.ofMillis(5))).isZero();
        Background<Integer> waiter = Background.blocked(() -> Poll.poll(set));
        Io.write(b.write(), new byte[1]);
        assertThat(waiter.join()).isEqualTo(1);

        a.write().close();
        assertThat(Poll.poll(set, Duration.ZERO)).isEqualTo(2);
        assertThat(List.of(set.ready(0), set.ready(1)))
                .containsExactly(PollEvents.HUP, PollEvents.IN);

        set.remove(0);
        set.set(0, PollEvents.NONE);
        assertThat(Poll.poll(set, Duration.ZERO)).isZero();
        assertThat(set.ready(0)).isEqualTo(PollEvents.NONE);
    }

    @Test
    void aTimedPollEndsWhenAnyMemberIsClosed() throws IOException {
        Background<Integer> waiter = Background.blocked(() -> Poll.poll(set, FOREVER));
        b.read().close();

        assertFails(Errno.EBADF, waiter::get);
        assertFails(Errno.EBADF, () -> Poll.poll(set));
    }

    @Test
    void aTimedPollEndsOnInterrupt() {
        Background<Integer> waiter = Background.blocked(() -> Poll.poll(set, FOREVER));
        waiter.thread().interrupt();

        assertFails(Errno.ECANCELED, waiter::get);
    }

    @Test
    void thePollerReportsTokensWhileTheyAreReady() throws IOException {
        poller.add(a.read(), PollEvents.IN, 7);
        poller.add(a.write(), PollEvents.NONE, 8);
        assertThat(pollerFinds(Duration.ofMillis(5))).isEmpty();

        Io.write(a.write(), new byte[1]);
        assertThat(pollerFinds(FOREVER)).containsExactly("7 IN");
        poller.modify(a.write(), PollEvents.OUT, Long.MAX_VALUE);
        assertThat(pollerFinds(FOREVER)).containsExactlyInAnyOrder("7 IN", Long.MAX_VALUE + " OUT");
        poller.remove(a.read());
        assertThat(pollerFinds(FOREVER)).containsExactly(Long.MAX_VALUE + " OUT");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> poller.add(b.read(), PollEvents.IN, -1));
    }

    @Test
    void aWakeUpEndsThisWaitOrTheNext() throws IOException {
        Background<Integer> waiter = Background.blocked(() -> poller.await((_, _) -> {}));
        poller.wakeUp();
        assertThat(waiter.join()).isZero();

        poller.wakeUp();
        poller.wakeUp();
        assertThat(pollerFinds(FOREVER)).isEmpty();

        waiter = Background.blocked(() -> poller.await((_, _) -> {}));
        poller.close();
        assertFails(Errno.EBADF, waiter::get);
    }
}
