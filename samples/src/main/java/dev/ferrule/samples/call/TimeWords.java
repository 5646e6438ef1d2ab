package dev.ferrule.samples.call;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.TimeUpdate;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A time as two arguments: seconds, and nanoseconds or a special name. */
record TimeWords(long seconds, long nanos, @Nullable TimeUpdate special) {
    static TimeWords read(Words words) {
        long seconds = words.number();
        String nanos = words.text();
        return switch (nanos) {
            case "UTIME_NOW" -> new TimeWords(0, 0, TimeUpdate.NOW);
            case "UTIME_OMIT" -> new TimeWords(0, 0, TimeUpdate.OMIT);
            default -> new TimeWords(seconds, Words.toLong(nanos), null);
        };
    }

    /** An {@link Instant} would carry surplus nanoseconds over, where the kernel refuses them. */
    TimeUpdate update() throws ErrnoException {
        if (nanos < 0 || nanos > 999_999_999) {
            throw ErrnoException.of("utimensat", Errno.EINVAL.code());
        }
        long held = Math.clamp(seconds, Instant.MIN.getEpochSecond(), Instant.MAX.getEpochSecond());
        return special != null ? special : TimeUpdate.to(Instant.ofEpochSecond(held, nanos));
    }
}
