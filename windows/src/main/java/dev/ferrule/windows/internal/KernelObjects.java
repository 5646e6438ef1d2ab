package dev.ferrule.windows.internal;

import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_PIPE_CONNECTED;
import static dev.ferrule.generated.windows.ErrorCodes.WAIT_TIMEOUT;
import static dev.ferrule.windows.internal.Codes.check;
import static dev.ferrule.windows.internal.Codes.refuse;
import static java.lang.foreign.MemorySegment.NULL;

import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.TimedWait;
import dev.ferrule.posix.io.Fd;
import java.util.List;
import java.util.function.IntToLongFunction;

/** What the wrappers need of the objects behind descriptors. */
public final class KernelObjects {
    private static final int TURN_MILLIS = 20;

    /** A file mapping. */
    static final class Section extends KernelObject {
        Section(long handle) {
            super(handle);
        }
    }

    private KernelObjects() {}

    /** Returns a descriptor that owns a file mapping. */
    public static Fd section(long result) {
        return Descriptor.owned(FileTable.add(new Section(check(result))));
    }

    /** Waits for the client of a named pipe. */
    public static long connectPipe(Scratch scratch, int fd) {
        PipeFile pipe = FileTable.get(fd, PipeFile.class, EINVAL);
        long result =
                pipe.complete(
                        scratch,
                        DataFile.HERE,
                        NULL,
                        (state, _) -> Win32.ConnectNamedPipe(scratch, pipe.handle, state));
        return Codes.is(result, ERROR_PIPE_CONNECTED) ? 0 : check(result);
    }

    /**
     * Repeats a short wait, so that a close or an interrupt ends it too. Returns its result, or
     * {@code WAIT_TIMEOUT}.
     */
    public static long inTurns(List<Fd> objects, long deadline, IntToLongFunction wait) {
        while (true) {
            objects.forEach(fd -> check(TimedWait.interruption((Descriptor) fd)));
            int millis = Math.min(TURN_MILLIS, Ticks.millis(Deadline.nanosLeft(deadline)));
            long result = wait.applyAsLong(millis);
            if (result != WAIT_TIMEOUT && !Codes.is(result, WAIT_TIMEOUT)) {
                return check(result);
            }
            if (millis == 0) {
                return WAIT_TIMEOUT;
            }
        }
    }

    /** Returns the handle of a file, pipe or socket on which a call may outlast its start. */
    public static long overlapped(int fd) {
        KernelObject file = FileTable.get(fd, KernelObject.class, EINVAL);
        refuse(
                !(file instanceof SocketFile)
                        && !(file instanceof DataFile data && data.overlapped),
                EINVAL);
        return file.handle;
    }

    /**
     * Notes a file's completion port, which the file then keeps from the collector, with the memory
     * of its operations.
     */
    public static void setPort(int fd, Object port) {
        FileTable.get(fd, KernelObject.class, EINVAL).port = port;
    }

    /** Tells whether a file belongs to a port. */
    public static boolean hasPort(int fd, Object port) {
        return port.equals(FileTable.get(fd, KernelObject.class, EINVAL).port);
    }

    /** Returns another handle with the same access. */
    public static long duplicate(Scratch scratch, long handle) {
        return KernelObject.duplicate(scratch, handle, 0, false);
    }
}
