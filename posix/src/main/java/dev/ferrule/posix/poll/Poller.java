package dev.ferrule.posix.poll;

import dev.ferrule.generated.EpollEventStruct;
import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Counters;
import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.EpollSet;
import dev.ferrule.posix.io.Fd;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

/**
 * Watches many descriptors, at a cost that grows only with the ready ones. On Linux it is epoll.
 *
 * {@snippet :
 * try (Poller poller = Poller.create()) {
 *     poller.add(socket, PollEvents.IN, 7);
 *     poller.await(Duration.ofSeconds(1), (token, events) -> serve(token));
 * }
 * }
 *
 * <p>A descriptor is reported for as long as it is ready. One thread at a time may wait; any may
 * call the other methods.
 */
public final class Poller implements AutoCloseable {
    private static final int CAPACITY = 256;
    private static final long WAKE_UP = -1;

    /** epoll gives these the values that poll does. */
    private static final int EVENTS =
            EventConstants.EPOLLIN
                    | EventConstants.EPOLLPRI
                    | EventConstants.EPOLLOUT
                    | EventConstants.EPOLLRDHUP;

    /** Receives what is ready. */
    @FunctionalInterface
    public interface Handler {
        /**
         * Is told of one descriptor, which an earlier handler of the same wait may have removed.
         */
        void ready(long token, PollEvents events) throws IOException;
    }

    private final EpollSet set;
    private final Fd wakeUp;
    private final MemorySegment found =
            Arena.ofAuto().allocate((long) CAPACITY * EpollEventStruct.SIZE, Long.BYTES);

    private Poller(EpollSet set, Fd wakeUp) {
        this.set = set;
        this.wakeUp = wakeUp;
    }

    /** Makes a poller that watches nothing yet. */
    public static Poller create() throws ErrnoException {
        var set = new EpollSet();
        Fd wakeUp = null;
        try {
            wakeUp = Counters.eventfd(0, EventConstants.EFD_NONBLOCK);
            set.control(EventConstants.EPOLL_CTL_ADD, wakeUp, EventConstants.EPOLLIN, WAKE_UP);
            return new Poller(set, wakeUp);
        } catch (ErrnoException e) {
            Descriptor.closeAfter(e, set.fd());
            if (wakeUp != null) {
                Descriptor.closeAfter(e, wakeUp);
            }
            throw e;
        }
    }

    /**
     * Starts to watch a descriptor. Closing it and all its duplicates ends that too.
     *
     * @param token what the handler is given for it; not negative
     * @throws ErrnoException.PathAlreadyExists if it is watched already
     * @throws ErrnoException.AccessDenied if it is a regular file or a directory, which are always
     *     ready
     */
    public void add(Fd fd, PollEvents wanted, long token) throws ErrnoException {
        control(EventConstants.EPOLL_CTL_ADD, fd, wanted, token);
    }

    /**
     * Changes what a descriptor is watched for, and its token.
     *
     * @throws ErrnoException.FileNotFound if it is not watched
     */
    public void modify(Fd fd, PollEvents wanted, long token) throws ErrnoException {
        control(EventConstants.EPOLL_CTL_MOD, fd, wanted, token);
    }

    /**
     * Stops watching a descriptor.
     *
     * @throws ErrnoException.FileNotFound if it is not watched
     */
    public void remove(Fd fd) throws ErrnoException {
        control(EventConstants.EPOLL_CTL_DEL, fd, PollEvents.NONE, 0);
    }

    private void control(int operation, Fd fd, PollEvents wanted, long token)
            throws ErrnoException {
        if (token < 0) {
            throw new IllegalArgumentException("negative token " + token);
        }
        set.control(operation, fd, wanted.bits() & EVENTS, token);
    }

    /** As {@link #await(Duration, Handler)}, with no timeout. */
    public int await(Handler handler) throws IOException {
        return await(ChronoUnit.FOREVER.getDuration(), handler);
    }

    /**
     * Waits until descriptors are ready, gives each to the handler, and returns their number. That
     * is 0 after a timeout, and may be after a {@link #wakeUp}.
     *
     * @throws ErrnoException.Canceled if the thread is interrupted; its flag stays set
     * @throws ErrnoException.BadFileDescriptor if the poller is closed
     * @throws IOException what the handler throws; the next wait finds the other descriptors again
     */
    public int await(Duration timeout, Handler handler) throws IOException {
        Objects.requireNonNull(handler);
        int count = set.awaitUntil(found, CAPACITY, Deadline.after(timeout));
        int handled = 0;
        for (long at = 0; at < (long) count * EpollEventStruct.SIZE; at += EpollEventStruct.SIZE) {
            long token = EpollEventStruct.data_u64(found, at);
            if (token == WAKE_UP) {
                Counters.tryRead(wakeUp);
            } else {
                handler.ready(token, PollEvents.ofBits((int) EpollEventStruct.events(found, at)));
                handled++;
            }
        }
        return handled;
    }

    /** Ends the wait that is under way, or else the next one. Several wake-ups count as one. */
    public void wakeUp() throws ErrnoException {
        Counters.tryWrite(wakeUp, 1);
    }

    /** Closes the poller, and none of the descriptors that it watches. */
    @Override
    public void close() throws ErrnoException {
        try (wakeUp) {
            set.fd().close();
        }
    }
}
