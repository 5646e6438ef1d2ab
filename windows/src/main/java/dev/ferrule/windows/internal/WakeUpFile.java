package dev.ferrule.windows.internal;

import static dev.ferrule.generated.Errnos.EAGAIN;
import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.IoConstants.O_NONBLOCK;
import static dev.ferrule.generated.IoConstants.O_RDWR;
import static dev.ferrule.generated.IoConstants.POLLIN;
import static dev.ferrule.generated.IoConstants.POLLOUT;
import static dev.ferrule.windows.internal.Codes.refuse;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import dev.ferrule.posix.internal.Scratch;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicLong;

/** The counter by which one thread wakes another's {@code Poller}. It never blocks. */
final class WakeUpFile extends OpenFile {
    private final AtomicLong count = new AtomicLong();

    WakeUpFile() {
        flags = O_RDWR | O_NONBLOCK;
    }

    @Override
    long read(Scratch scratch, MemorySegment buffer, int size, boolean wait) {
        refuse(size < Long.BYTES, EINVAL);
        long taken = count.getAndSet(0);
        refuse(taken == 0, EAGAIN);
        buffer.set(JAVA_LONG_UNALIGNED, 0, taken);
        return Long.BYTES;
    }

    @Override
    long write(Scratch scratch, MemorySegment buffer, int size, boolean wait) {
        refuse(size < Long.BYTES, EINVAL);
        count.addAndGet(buffer.get(JAVA_LONG_UNALIGNED, 0));
        return Long.BYTES;
    }

    @Override
    int ready(Scratch scratch, int wanted) {
        return POLLOUT | (count.get() != 0 ? POLLIN : 0);
    }
}
