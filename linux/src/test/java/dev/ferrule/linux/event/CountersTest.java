package dev.ferrule.linux.event;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.time.ClockId;
import dev.ferrule.posix.time.Time;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class CountersTest {
    private static final Duration HOUR = Duration.ofHours(1);

    @Test
    void anEventFdAddsUpAndIsTakenWhole() throws IOException {
        try (EventFd event = EventFd.create(3, EventFdFlags.NONBLOCK)) {
            event.write(0x10);

            assertThat(Proc.field("fdinfo/" + event.fd().number(), "eventfd-count"))
                    .isEqualTo("13");
            assertThat(Proc.isCloseOnExec(event.fd().number())).isTrue();
            assertThat(event.read()).isEqualTo(0x13);
            assertThat(event.tryRead()).isZero();
            assertFails(Errno.EAGAIN, event::read);
            assertFails(Errno.ETIMEDOUT, () -> event.read(Duration.ofMillis(3)));
        }
    }

    @Test
    void aFullEventFdTakesNoMore() throws IOException {
        try (EventFd event = EventFd.create(0, EventFdFlags.NONBLOCK)) {
            event.write(-2);

            assertThat(event.tryWrite(1)).isFalse();
            assertFails(Errno.EINVAL, () -> event.write(-1));
            assertThat(event.tryRead()).isEqualTo(-2);
        }
    }

    @Test
    void aSemaphoreWakesAWaiterAndGivesOne() throws IOException {
        try (EventFd event = EventFd.create(0, EventFdFlags.SEMAPHORE)) {
            Background<Long> waiter = Background.blocked(() -> event.read(HOUR));
            event.write(2);

            assertThat(waiter.join()).isEqualTo(event.read()).isEqualTo(1);
        }
    }

    @Test
    void aTimerKeepsItsSetting() throws IOException {
        try (TimerFd timer = TimerFd.create(ClockId.BOOTTIME, TimerFdFlags.NONBLOCK)) {
            assertThat(timer.set(HOUR, Duration.ofSeconds(5, 7)))
                    .isEqualTo(new TimerSetting(Duration.ZERO, Duration.ZERO));

            assertThat(Proc.field("fdinfo/" + timer.fd().number(), "it_interval"))
                    .isEqualTo("(5, 7)");
            assertThat(Proc.isCloseOnExec(timer.fd().number())).isTrue();
            assertThat(timer.get().remaining()).isBetween(HOUR.dividedBy(2), HOUR);
            assertThat(timer.tryRead()).isZero();
            assertThat(timer.disarm().interval()).isEqualTo(Duration.ofSeconds(5, 7));
            assertThat(timer.get().remaining()).isZero();
            assertFails(Errno.EINVAL, () -> timer.set(HOUR, HOUR.negated()));
        }
    }

    @Test
    void aTimerThatIsDueExpiresAndCountsWhatWasMissed() throws IOException {
        try (TimerFd timer = TimerFd.create(ClockId.REALTIME, TimerFdFlags.NONE)) {
            timer.set(Duration.ZERO, Duration.ZERO);
            assertThat(timer.read(Duration.ofMinutes(1))).isEqualTo(1);

            timer.setAt(Time.clockGettime(ClockId.REALTIME).minusHours(3), HOUR);
            assertThat(timer.read()).isEqualTo(4);
        }
    }
}
