package dev.ferrule.windows.internal;

import static dev.ferrule.generated.Errnos.EAGAIN;
import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.EOPNOTSUPP;
import static dev.ferrule.generated.Errnos.EPIPE;
import static dev.ferrule.generated.FsConstants.S_IFIFO;
import static dev.ferrule.generated.IoConstants.O_CLOEXEC;
import static dev.ferrule.generated.IoConstants.O_NONBLOCK;
import static dev.ferrule.generated.IoConstants.O_RDONLY;
import static dev.ferrule.generated.IoConstants.O_WRONLY;
import static dev.ferrule.generated.IoConstants.PIPE_BUF;
import static dev.ferrule.generated.IoConstants.POLLERR;
import static dev.ferrule.generated.IoConstants.POLLHUP;
import static dev.ferrule.generated.IoConstants.POLLIN;
import static dev.ferrule.generated.IoConstants.POLLOUT;
import static dev.ferrule.generated.windows.FileConstants.PIPE_NOWAIT;
import static dev.ferrule.generated.windows.FileConstants.PIPE_READMODE_MESSAGE;
import static dev.ferrule.windows.internal.Codes.check;
import static dev.ferrule.windows.internal.Codes.refuse;
import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.Scratch;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.concurrent.locks.ReentrantLock;

/** An end of a pipe, named or not. */
final class PipeFile extends DataFile {
    private static final int CAPACITY = 64 << 10;

    /**
     * Windows doesn't tell reliably whether a pipe has room, so a full one is taken to stay so this
     * long.
     */
    private static final Duration STAYS_FULL = Duration.ofMillis(2);

    private final ReentrantLock reading = new ReentrantLock();
    private final ReentrantLock writing = new ReentrantLock();
    private volatile long fullUntil = System.nanoTime();

    PipeFile(long handle, boolean overlapped) {
        super(handle, overlapped);
    }

    static long create(Scratch scratch, MemorySegment numbers, int flags) {
        refuse((flags & ~(O_CLOEXEC | O_NONBLOCK)) != 0, EOPNOTSUPP);
        MemorySegment ends = scratch.allocate(2 * Long.BYTES);
        check(Win32.CreatePipe(scratch, ends, ends.asSlice(Long.BYTES), NULL, CAPACITY));
        for (int i = 0; i < 2; i++) {
            var end = new PipeFile(ends.getAtIndex(JAVA_LONG, i), false);
            end.flags = (i == 0 ? O_RDONLY : O_WRONLY) | (flags & O_NONBLOCK);
            numbers.setAtIndex(JAVA_INT, i, FileTable.add(end));
        }
        return 0;
    }

    private static boolean enter(ReentrantLock lock, boolean wait) {
        if (wait) {
            lock.lock();
        }
        return wait || lock.tryLock();
    }

    @Override
    long read(Scratch scratch, MemorySegment buffer, int count, boolean wait) {
        refuse(!allows(O_RDONLY), EBADF);
        refuse(!enter(reading, wait), EAGAIN);
        try {
            return !wait && count > 0 && available(scratch, -EPIPE) == 0
                    ? -EAGAIN
                    : readAt(scratch, buffer, count, HERE);
        } finally {
            reading.unlock();
        }
    }

    @Override
    long write(Scratch scratch, MemorySegment buffer, int count, boolean wait) {
        refuse(!allows(O_WRONLY), EBADF);
        if (!enter(writing, wait)) {
            return full();
        }
        try {
            return wait || count == 0
                    ? writeAt(scratch, buffer, count, HERE)
                    : writeWhatFits(scratch, buffer, count);
        } finally {
            writing.unlock();
        }
    }

    private long writeWhatFits(Scratch scratch, MemorySegment buffer, int count) {
        MemorySegment mode = scratch.cell(0);
        check(Win32.GetNamedPipeHandleStateW(scratch, handle, mode, NULL, NULL, NULL, NULL, 0));
        boolean messages = (mode.get(JAVA_LONG, 0) & PIPE_READMODE_MESSAGE) != 0;
        check(
                Win32.SetNamedPipeHandleState(
                        scratch,
                        handle,
                        scratch.cell(mode.get(JAVA_LONG, 0) | PIPE_NOWAIT),
                        NULL,
                        NULL));
        try {
            // Windows may write nothing of what doesn't fit whole.
            for (int size = messages ? count : Math.min(count, CAPACITY); ; size /= 2) {
                long result = writeAt(scratch, buffer, size, HERE);
                if (result != 0 || messages || size <= PIPE_BUF) {
                    return result == 0 ? full() : result;
                }
            }
        } finally {
            Win32.SetNamedPipeHandleState(scratch, handle, mode, NULL, NULL);
        }
    }

    private long full() {
        fullUntil = Deadline.after(STAYS_FULL);
        return -EAGAIN;
    }

    @Override
    long available(Scratch scratch) {
        return available(scratch, 0);
    }

    private long available(Scratch scratch, long ifHungUp) {
        // A peek would queue behind another thread's read, which is waiting for lack of data.
        if (!reading.tryLock()) {
            return 0;
        }
        try {
            MemorySegment count = scratch.cell(0);
            long result = Win32.PeekNamedPipe(scratch, handle, NULL, 0, NULL, count, NULL);
            return isHangUp(result) ? ifHungUp : result < 0 ? result : count.get(JAVA_LONG, 0);
        } finally {
            reading.unlock();
        }
    }

    @Override
    int ready(Scratch scratch, int wanted) {
        long count = allows(O_RDONLY) ? available(scratch, -EPIPE) : 0;
        int in = count == -EPIPE ? POLLHUP : count < 0 ? POLLERR : count > 0 ? POLLIN : 0;
        return in | (allows(O_WRONLY) && Deadline.nanosLeft(fullUntil) == 0 ? POLLOUT : 0);
    }

    @Override
    int type() {
        return S_IFIFO;
    }
}
