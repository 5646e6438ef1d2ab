package dev.ferrule.posix.internal;

import java.time.Instant;

/** Converts the system's times. */
public final class Times {
    private Times() {}

    /** Clamps, since a file on tmpfs can be given a time that no {@link Instant} holds. */
    public static Instant instant(long seconds, long nanos) {
        return Instant.ofEpochSecond(
                Math.clamp(seconds, Instant.MIN.getEpochSecond(), Instant.MAX.getEpochSecond()),
                Math.clamp(nanos, 0, 999_999_999));
    }
}
