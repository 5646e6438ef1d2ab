package dev.ferrule.samples.iobench;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.Test;

class HistogramTest {
    @Test
    void percentilesAreThoseOfTheSortedTimes() {
        long[] times =
                new Random(1)
                        .doubles(1000, 0, 40)
                        .mapToLong(power -> (long) Math.pow(2, power))
                        .sorted()
                        .toArray();
        var histogram = new Histogram();
        Arrays.stream(times).forEach(histogram::add);
        for (int percent = 1; percent <= 100; percent++) {
            assertThat(histogram.percentile(percent))
                    .isCloseTo(times[percent * 10 - 1], Percentage.withPercentage(1.6));
        }
    }
}
