package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.ECANCELED;
import static dev.ferrule.generated.Errnos.EINTR;
import static dev.ferrule.generated.Errnos.ETIMEDOUT;
import static dev.ferrule.generated.IoConstants.POLLIN;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.generated.PollfdStruct;
import dev.ferrule.posix.io.Fd;
import java.lang.foreign.MemorySegment;

/** Waits until a descriptor is ready, the time is up, it is closed or the thread is interrupted. */
public final class TimedWait {
    /**
     * A wait starts with a slice this long, because most end sooner and need no {@link Alarm}. It
     * goes on in such slices if the process has no descriptors left for one.
     */
    private static final int SLICE_MILLIS = 2;

    private TimedWait() {}

    /**
     * Returns 0 when ready, or the negated error. Uses the scratch's struct.
     *
     * @param number the descriptor's number, which the caller holds
     */
    public static long await(Scratch scratch, Fd fd, int number, int events, long deadline) {
        long result = poll(scratch, fd, number, events, deadline, Alarm.NO_NUMBER);
        while (result == -EINTR) {
            try (Alarm alarm = Alarm.arm((Descriptor) fd)) {
                result = poll(scratch, fd, number, events, deadline, alarm.number());
            }
        }
        return result;
    }

    /** Returns the negated error if the wait must not go on, else 0. */
    public static long interruption(Fd fd) {
        return !fd.isOpen() ? -EBADF : Thread.currentThread().isInterrupted() ? -ECANCELED : 0;
    }

    /** Returns {@code -EINTR} to be called again. */
    private static long poll(
            Scratch scratch, Fd fd, int number, int events, long deadline, int alarm) {
        long interruption = interruption(fd);
        if (interruption != 0) {
            return interruption;
        }
        MemorySegment set = scratch.struct();
        PollfdStruct.fd(set, 0, number);
        PollfdStruct.events(set, 0, events);
        PollfdStruct.fd(set, PollfdStruct.SIZE, alarm);
        PollfdStruct.events(set, PollfdStruct.SIZE, POLLIN);
        int left = Deadline.millisLeft(deadline);
        long ready =
                OS.poll(
                        scratch,
                        set,
                        2,
                        alarm == Alarm.NO_NUMBER ? Math.min(left, SLICE_MILLIS) : left);
        interruption = interruption(fd);
        if (interruption != 0 || ready < 0) {
            return interruption != 0 ? interruption : ready;
        }
        if (PollfdStruct.revents(set, 0) != 0) {
            return 0;
        }
        return Deadline.nanosLeft(deadline) == 0 ? -ETIMEDOUT : -EINTR;
    }
}
