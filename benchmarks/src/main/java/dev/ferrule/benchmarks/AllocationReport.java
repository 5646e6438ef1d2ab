package dev.ferrule.benchmarks;

import java.util.Locale;
import java.util.Objects;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.TimeValue;

/** Counts the bytes that each of the allocation benchmarks takes from the heap. */
final class AllocationReport {
    private AllocationReport() {}

    static void run() throws RunnerException {
        Options options =
                Programs.jmh("AllocationBenchmarks")
                        .addProfiler(GCProfiler.class)
                        .warmupIterations(1)
                        .warmupTime(TimeValue.seconds(2))
                        .measurementIterations(2) // The last one also counts the tear-down.
                        .measurementTime(TimeValue.seconds(1))
                        .build();
        Table.head("Call", "Bytes");
        for (RunResult result : new Runner(options).run()) {
            double bytes =
                    Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                            .getStatistics()
                            .getMin();
            Table.row(
                    result.getPrimaryResult().getLabel(),
                    String.format(Locale.ROOT, "%.0f", bytes));
        }
    }
}
