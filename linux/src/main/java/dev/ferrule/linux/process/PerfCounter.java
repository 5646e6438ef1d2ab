package dev.ferrule.linux.process;

import dev.ferrule.generated.LinuxProcessConstants;

/**
 * What a {@link PerfEvent} counts. A virtual machine may lack those of the processor.
 *
 * @param type {@code perf_event_attr}'s {@code type}
 * @param config its {@code config}
 */
public record PerfCounter(int type, long config) {
    /** Cycles of the processor. */
    public static final PerfCounter CPU_CYCLES =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_HARDWARE,
                    LinuxProcessConstants.PERF_COUNT_HW_CPU_CYCLES);

    /** Instructions. */
    public static final PerfCounter INSTRUCTIONS =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_HARDWARE,
                    LinuxProcessConstants.PERF_COUNT_HW_INSTRUCTIONS);

    /** Misses of the last cache. */
    public static final PerfCounter CACHE_MISSES =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_HARDWARE,
                    LinuxProcessConstants.PERF_COUNT_HW_CACHE_MISSES);

    /** Branches that were guessed wrong. */
    public static final PerfCounter BRANCH_MISSES =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_HARDWARE,
                    LinuxProcessConstants.PERF_COUNT_HW_BRANCH_MISSES);

    /** Nanoseconds on a processor. */
    public static final PerfCounter TASK_CLOCK =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_SOFTWARE,
                    LinuxProcessConstants.PERF_COUNT_SW_TASK_CLOCK);

    /** Page faults. */
    public static final PerfCounter PAGE_FAULTS =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_SOFTWARE,
                    LinuxProcessConstants.PERF_COUNT_SW_PAGE_FAULTS);

    /** Switches to another thread. */
    public static final PerfCounter CONTEXT_SWITCHES =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_SOFTWARE,
                    LinuxProcessConstants.PERF_COUNT_SW_CONTEXT_SWITCHES);

    /** Moves to another processor. */
    public static final PerfCounter CPU_MIGRATIONS =
            new PerfCounter(
                    LinuxProcessConstants.PERF_TYPE_SOFTWARE,
                    LinuxProcessConstants.PERF_COUNT_SW_CPU_MIGRATIONS);
}
