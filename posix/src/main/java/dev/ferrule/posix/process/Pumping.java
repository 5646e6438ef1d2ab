package dev.ferrule.posix.process;

import static dev.ferrule.generated.Errnos.ETIMEDOUT;

import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.EpollSet;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.Parking;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Feeds a child and drains it at once, so that no full pipe can stop both sides. */
final class Pumping {
    private static final String CALL = "capture";

    private final Map<Integer, Fd> pipes;

    private final List<ByteArrayOutputStream> outputs =
            List.of(new ByteArrayOutputStream(), new ByteArrayOutputStream());

    Pumping(Map<Integer, Fd> pipes) {
        this.pipes = pipes;
    }

    byte[] output(int number) {
        return outputs.get(number - 1).toByteArray();
    }

    /** Returns when each standard pipe is done with, and closed. */
    void run(ByteBuffer input, long deadline) throws ErrnoException {
        byte[] chunk = new byte[64 << 10];
        Map<Integer, Fd> open = new TreeMap<>();
        var set = new EpollSet();
        try (Fd waitable = set.fd()) {
            for (int number = 0; number <= 2; number++) {
                Fd pipe = pipes.get(number);
                if (pipe != null && pipe.isOpen()) {
                    Io.fcntlSetNonBlocking(pipe, true);
                    set.control(
                            EventConstants.EPOLL_CTL_ADD,
                            pipe,
                            number == 0 ? EventConstants.EPOLLOUT : EventConstants.EPOLLIN,
                            0);
                    open.put(number, pipe);
                }
            }
            if (input.hasRemaining() && !open.containsKey(0)) {
                throw new IllegalStateException("the child has no open pipe for its input");
            }
            while (true) {
                for (Map.Entry<Integer, Fd> entry : Map.copyOf(open).entrySet()) {
                    if (!(entry.getKey() == 0
                            ? feed(entry.getValue(), input)
                            : drain(entry.getValue(), chunk, outputs.get(entry.getKey() - 1)))) {
                        // Another spawn may hold a copy for a moment, and closing alone would then
                        // leave it in the set.
                        set.control(EventConstants.EPOLL_CTL_DEL, entry.getValue(), 0, 0);
                        entry.getValue().close();
                        open.remove(entry.getKey());
                    }
                }
                if (open.isEmpty()) {
                    return;
                }
                Errors.check(
                        CALL,
                        Deadline.nanosLeft(deadline) == 0
                                ? -ETIMEDOUT
                                : Parking.awaitReadable(CALL, waitable, deadline));
            }
        } finally {
            for (Fd pipe : open.values()) {
                if (pipe.isOpen()) {
                    Io.fcntlSetNonBlocking(pipe, false);
                }
            }
        }
    }

    private static boolean feed(Fd pipe, ByteBuffer input) throws ErrnoException {
        try {
            Io.tryWrite(pipe, input);
            return input.hasRemaining();
        } catch (ErrnoException.BrokenPipe notWanted) {
            return false;
        }
    }

    private static boolean drain(Fd pipe, byte[] chunk, ByteArrayOutputStream into)
            throws ErrnoException {
        int count = Io.tryRead(pipe, chunk);
        into.write(chunk, 0, Math.max(count, 0));
        return count != 0;
    }
}
