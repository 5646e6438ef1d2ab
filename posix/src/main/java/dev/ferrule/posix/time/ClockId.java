package dev.ferrule.posix.time;

import dev.ferrule.generated.TimeConstants;

/**
 * A clock of the system: C's {@code CLOCK_} constants. Those after {@link #THREAD_CPUTIME} are
 * Linux's. Later releases may add constants.
 */
public enum ClockId {
    /** The time since 1970. It can be set, and so can jump. */
    REALTIME(TimeConstants.CLOCK_REALTIME),
    /** Never jumps, and stands still while the machine is suspended. */
    MONOTONIC(TimeConstants.CLOCK_MONOTONIC),
    /** The processor time that this process has used. */
    PROCESS_CPUTIME(TimeConstants.CLOCK_PROCESS_CPUTIME_ID),
    /** The processor time that this thread has used; on a virtual thread, its carrier's. */
    THREAD_CPUTIME(TimeConstants.CLOCK_THREAD_CPUTIME_ID),
    /** As {@link #MONOTONIC}, with no correction of its rate. */
    MONOTONIC_RAW(TimeConstants.CLOCK_MONOTONIC_RAW),
    /** As {@link #REALTIME}, at the last tick. */
    REALTIME_COARSE(TimeConstants.CLOCK_REALTIME_COARSE),
    /** As {@link #MONOTONIC}, at the last tick. */
    MONOTONIC_COARSE(TimeConstants.CLOCK_MONOTONIC_COARSE),
    /** As {@link #MONOTONIC}, but goes on while the machine is suspended. */
    BOOTTIME(TimeConstants.CLOCK_BOOTTIME),
    /** As {@link #REALTIME}, without leap seconds. */
    TAI(TimeConstants.CLOCK_TAI);

    private final int code;

    ClockId(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
