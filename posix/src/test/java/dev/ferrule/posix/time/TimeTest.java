package dev.ferrule.posix.time;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.junit.jupiter.api.Test;

class TimeTest {
    private static final Duration NAP = Duration.ofMillis(30);

    @Test
    void clocksAgreeWithTheJdk() throws IOException {
        Instant before = Instant.now().truncatedTo(ChronoUnit.MICROS);
        long nanosBefore = System.nanoTime();

        assertThat(Instant.EPOCH.plus(Time.clockGettime(ClockId.REALTIME)))
                .isBetween(before, Instant.now());
        assertThat(Time.gettimeofday()).isBetween(before, Instant.now());
        assertThat(Time.clockGettime(ClockId.MONOTONIC).toNanos())
                .isBetween(nanosBefore, System.nanoTime());
    }

    @Test
    void aCoarseClockHasLargerSteps() throws IOException {
        assertThat(Time.clockGetres(ClockId.MONOTONIC_COARSE))
                .isGreaterThanOrEqualTo(Duration.ofMillis(1))
                .isGreaterThanOrEqualTo(Time.clockGetres(ClockId.MONOTONIC));
    }

    @Test
    void sleepsLastTheirTimeThroughAnInterrupt() throws IOException {
        long start = System.nanoTime();
        Thread.currentThread().interrupt();
        Time.nanosleep(NAP);
        Time.clockNanosleep(ClockId.MONOTONIC, NAP);
        Time.clockNanosleepUntil(ClockId.MONOTONIC, Time.clockGettime(ClockId.MONOTONIC).plus(NAP));
        Time.nanosleep(Duration.ofDays(-1));

        assertThat(Thread.interrupted()).isTrue();
        assertThat(Duration.ofNanos(System.nanoTime() - start))
                .isGreaterThanOrEqualTo(NAP.multipliedBy(3));
        assertFails(Errno.EOPNOTSUPP, () -> Time.clockNanosleep(ClockId.MONOTONIC_RAW, NAP));
    }
}
