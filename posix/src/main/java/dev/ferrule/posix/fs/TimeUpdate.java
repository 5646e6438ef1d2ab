package dev.ferrule.posix.fs;

import dev.ferrule.generated.FsConstants;
import dev.ferrule.generated.TimespecStruct;
import java.lang.foreign.MemorySegment;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What {@link Fs#futimens} and {@code Fs.utimensat} do with one of a file's times. */
@SuppressWarnings("exports")
public final class TimeUpdate {
    /** Sets it to the kernel's present time. Setting both so needs only permission to write. */
    public static final TimeUpdate NOW = new TimeUpdate(0, FsConstants.UTIME_NOW);

    /** Leaves it as it is. */
    public static final TimeUpdate OMIT = new TimeUpdate(0, FsConstants.UTIME_OMIT);

    private final long seconds;
    private final long nanos;

    private TimeUpdate(long seconds, long nanos) {
        this.seconds = seconds;
        this.nanos = nanos;
    }

    /** Sets it to this time, as nearly as the file system can store it. */
    public static TimeUpdate to(Instant time) {
        return new TimeUpdate(time.getEpochSecond(), time.getNano());
    }

    void writeTo(MemorySegment memory, long at) {
        TimespecStruct.tv_sec(memory, at, seconds);
        TimespecStruct.tv_nsec(memory, at, nanos);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof TimeUpdate update
                && update.seconds == seconds
                && update.nanos == nanos;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(seconds * 31 + nanos);
    }

    @Override
    public String toString() {
        return equals(NOW)
                ? "NOW"
                : equals(OMIT) ? "OMIT" : Instant.ofEpochSecond(seconds, nanos).toString();
    }
}
