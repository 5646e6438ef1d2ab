package dev.ferrule.linux.uring;

import static dev.ferrule.generated.Errnos.ECANCELED;
import static dev.ferrule.generated.Errnos.EINTR;
import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.ETIME;

import dev.ferrule.generated.UringConstants;
import dev.ferrule.linux.event.EventFd;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.io.Fd;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/**
 * An io_uring: a queue of operations for the kernel, and one of their results. For one thread at a
 * time; the module {@code dev.ferrule.aio} shares one safely. It needs Linux 5.11, and {@link
 * #probe} tells which operations the kernel has.
 *
 * {@snippet :
 * try (IoUring ring = IoUring.init(64)) {
 *     ring.read(7L, file, segment, 0);
 *     ring.submitAndWait(1);
 *     ring.drain((userData, result, flags) -> System.out.println(result));
 * }
 * }
 *
 * <p><b>Entries.</b> Each method that takes user data adds one, and returns it for flags and links.
 * When the queue is full it throws {@code EBUSY}: submit, and try again. An entry whose arguments
 * are refused is not added. Strings, arrays, addresses and times are copied.
 *
 * <p><b>Errors.</b> Those of the operation itself come as its result. Adding an entry throws {@link
 * ErrnoException.BadFileDescriptor} for a closed descriptor, {@link ErrnoException.InvalidArgument}
 * for a string with a NUL, {@link IllegalArgumentException} for a buffer that is not native or
 * can't be written, {@link IndexOutOfBoundsException} for a slot, group or index out of range, and
 * {@link IllegalStateException} once the ring or the buffer's arena is closed.
 *
 * <p><b>You keep each buffer alive</b> until its last completion, or until {@link #close} returns:
 * keep its arena open, and a segment of an automatic arena reachable. <b>Otherwise this can crash
 * the JVM</b>, since the kernel writes to freed memory. Buffers must be native.
 *
 * <p><b>Descriptors</b> are held until their entry is submitted, or with {@link SetupFlags#SQPOLL}
 * at most until its completion is taken. The kernel looks some up only later, such as those of
 * linked entries and of directories, so keep them open until the completion.
 *
 * <p><b>Threads.</b> The kernel cancels operations when the thread that submitted them ends. So a
 * virtual thread, whose carrier may end at any time, can't submit, except with {@link
 * SetupFlags#SQPOLL}: it gets {@link WrongThreadException}.
 */
public final class IoUring extends SocketEntries implements AutoCloseable {
    /** The offset that stands for the file's own, and the one for a pipe or a socket. */
    public static final long CURRENT_OFFSET = -1;

    private static final String ENTER = "io_uring_enter";

    /** How often a timed wait looks for an interrupt. */
    private static final long SLICE_NANOS = 50_000_000;

    private static final long NO_TIMEOUT = -1;

    /** The low bits of {@link #mark}, which count. */
    private static final int MARK_BITS = 8;

    /** Receives completions. */
    @FunctionalInterface
    public interface Handler {
        /** Is told of one, with the parts of a {@link Cqe}. It may add entries. */
        void completed(long userData, int result, int flags) throws IOException;
    }

    private final Ring ring;
    private final CompletionQueue completions;
    private final Registry registry;
    private boolean hasSubmitted;
    private boolean copiesStatxPath;

    /**
     * The user data of the latest entry that marks an end. No operation of the caller's shares its
     * high bits, but by a chance of one in 2^56.
     */
    private long mark = ThreadLocalRandom.current().nextLong() << MARK_BITS;

    private IoUring(Ring ring) {
        super(ring.submissions);
        this.ring = ring;
        this.completions = ring.completions;
        this.registry = new Registry(ring);
    }

    /** As {@link #init(int, RingParams)}, with no flags. */
    public static IoUring init(int entries) throws ErrnoException {
        return init(entries, RingParams.of(SetupFlags.NONE));
    }

    /**
     * Makes a ring, as {@code io_uring_setup(2)} does.
     *
     * @param entries the size of the submission queue, which is rounded up to a power of two
     * @throws ErrnoException.AccessDenied if io_uring is switched off or filtered out, as Docker
     *     does
     * @throws ErrnoException.Unsupported if the kernel lacks it
     * @throws ErrnoException.InvalidArgument if a size is out of range, or the kernel doesn't know
     *     a flag
     */
    public static IoUring init(int entries, RingParams params) throws ErrnoException {
        return new IoUring(new Ring(entries, params));
    }

    /**
     * Returns a stand-in for a slot of the registered table, which entries take in place of a
     * descriptor. No other call does.
     */
    public static Fd slot(int slot) {
        return Slots.of(slot);
    }

    /**
     * Returns the descriptor, which is readable while there are completions. It stays this
     * object's.
     */
    public Fd fd() {
        return ring.fd;
    }

    /** Returns what the kernel's rings can do. */
    public RingFeatures features() {
        return RingFeatures.ofBits(ring.features);
    }

    /** Returns the size of the submission queue. */
    public int sqEntries() {
        return queue.entries;
    }

    /**
     * Returns the size of the completion queue. More than that wait in the kernel, and none is
     * lost.
     */
    public int cqEntries() {
        return completions.entries;
    }

    /** Returns how many entries the kernel has yet to take. */
    public int sqReady() {
        return queue.ready();
    }

    /** Returns how many more entries can be added. */
    public int sqSpaceLeft() {
        return queue.entries - queue.ready();
    }

    /** Returns how many completions are in the queue. */
    public int cqReady() {
        return completions.ready();
    }

    /** Returns whether more completions wait in the kernel, for a call that asks for them. */
    public boolean cqRingNeedsFlush() {
        return (queue.flags()
                        & (UringConstants.IORING_SQ_CQ_OVERFLOW | UringConstants.IORING_SQ_TASKRUN))
                != 0;
    }

    /**
     * Returns whether submitting takes a system call, as it does unless the thread of {@link
     * SetupFlags#SQPOLL} is awake.
     */
    public boolean sqRingNeedsEnter() {
        if (!ring.has(UringConstants.IORING_SETUP_SQPOLL)) {
            return true;
        }
        // That thread sets the flag and then looks at the tail once more; this side does the
        // reverse.
        VarHandle.fullFence();
        return (queue.flags() & UringConstants.IORING_SQ_NEED_WAKEUP) != 0;
    }

    /**
     * Shows the new entries to the kernel without a call, and returns how many it has yet to take.
     */
    public int flushSq() {
        int count = queue.flush();
        hasSubmitted |= count > 0;
        return count;
    }

    /**
     * Makes the system call itself, as {@code io_uring_enter(2)} does, after {@link #flushSq}.
     * Returns how many entries were taken.
     *
     * @throws ErrnoException.InvalidArgument for a negative count, or a flag that has no name here
     */
    public int enter(int toSubmit, int minComplete, EnterFlags flags) throws ErrnoException {
        int known =
                flags.and(EnterFlags.GETEVENTS.or(EnterFlags.SQ_WAKEUP).or(EnterFlags.SQ_WAIT))
                        .bits();
        long result;
        do {
            result =
                    toSubmit < 0 || minComplete < 0 || known != flags.bits()
                            ? -EINVAL
                            : ring.enter(toSubmit, minComplete, known, NO_TIMEOUT);
        } while (result == -EINTR);
        return (int) Errors.check(ENTER, result);
    }

    /**
     * Submits the new entries, and returns how many were taken. That is fewer if one was malformed,
     * which then has a completion; the rest stay queued.
     *
     * @throws ErrnoException {@code EBUSY} or {@code EAGAIN} if the kernel has no room until
     *     completions are taken
     */
    public int submit() throws ErrnoException {
        return submitAndWait(0);
    }

    /**
     * As {@link #submit}, and waits until the queue has some number of completions. It blocks as in
     * C.
     *
     * @throws ErrnoException.InvalidArgument if the queue can't hold that many
     */
    public int submitAndWait(int count) throws ErrnoException {
        return submit(count, NO_TIMEOUT);
    }

    /**
     * As {@link #submitAndWait(int)}, but stops waiting after a timeout. {@link #cqReady} tells how
     * far it got.
     *
     * @throws ErrnoException.Canceled within 50 ms of an interrupt, with the entries submitted; the
     *     flag stays set
     */
    public int submitAndWait(int count, Duration timeout) throws ErrnoException {
        return submit(count, Deadline.nanosLeft(Deadline.after(timeout)));
    }

    private int submit(int count, long timeout) throws ErrnoException {
        Errors.check(ENTER, count < 0 || count > completions.entries ? -EINVAL : 0);
        long deadline = timeout < 0 ? 0 : System.nanoTime() + timeout;
        int pending = flushSq();
        boolean polled = ring.has(UringConstants.IORING_SETUP_SQPOLL);
        boolean enters = pending > 0 && sqRingNeedsEnter();
        boolean reaps =
                count > 0 || cqRingNeedsFlush() || ring.has(UringConstants.IORING_SETUP_IOPOLL);
        if (!enters && !reaps) {
            queue.retire();
            return pending;
        }
        int flags =
                (reaps ? UringConstants.IORING_ENTER_GETEVENTS : 0)
                        | (enters && polled ? UringConstants.IORING_ENTER_SQ_WAKEUP : 0);
        long taken =
                ignoreEarlyEnd(ring.enter(pending, count, flags, Math.min(timeout, SLICE_NANOS)));
        // A signal cuts the wait short, and the call still reports what it submitted. After a short
        // submission the count may never be reached.
        while (completions.ready() < count
                && taken == pending
                && (timeout < 0 || Deadline.nanosLeft(deadline) > 0)) {
            Errors.check(
                    ENTER, timeout >= 0 && Thread.currentThread().isInterrupted() ? -ECANCELED : 0);
            ignoreEarlyEnd(
                    ring.enter(
                            0,
                            count,
                            UringConstants.IORING_ENTER_GETEVENTS,
                            timeout < 0
                                    ? NO_TIMEOUT
                                    : Math.min(Deadline.nanosLeft(deadline), SLICE_NANOS)));
        }
        return (int) taken;
    }

    private static long ignoreEarlyEnd(long result) throws ErrnoException {
        return result == -EINTR || result == -ETIME ? 0 : Errors.check(ENTER, result);
    }

    private void fetch() throws ErrnoException {
        if (completions.ready() == 0 && cqRingNeedsFlush()) {
            enter(0, 0, EnterFlags.GETEVENTS);
        }
    }

    /**
     * Gives the completions that are there to a handler, oldest first, and returns their number. It
     * doesn't wait, allocates nothing, and stops after as many as the queue holds.
     *
     * @throws IOException what the handler throws; that completion is taken, and the later ones
     *     stay
     */
    public int drain(Handler handler) throws IOException {
        int total = 0;
        int count;
        do {
            fetch();
            count = completions.drain(handler, completions.entries - total);
            total += count;
        } while (count > 0 && cqRingNeedsFlush());
        return total;
    }

    /** Returns the oldest completion and leaves it there, if there is one. */
    public Optional<Cqe> peekCqe() throws ErrnoException {
        fetch();
        return completions.ready() == 0 ? Optional.empty() : Optional.of(completions.peek());
    }

    /**
     * Returns the oldest completion's two more words, with {@link SetupFlags#CQE32}. Empty if there
     * is no completion, or no such words.
     */
    public long[] peekCqeExtra() {
        return completions.ready() == 0 ? new long[0] : completions.peekExtra();
    }

    /**
     * Takes completions without looking at them.
     *
     * @throws IndexOutOfBoundsException if there are fewer
     */
    public void cqAdvance(int count) {
        completions.skip(Objects.checkIndex(count, completions.ready() + 1));
    }

    /** Waits for a completion, and takes it. It submits nothing. */
    public Cqe copyCqe() throws ErrnoException {
        Cqe[] one = new Cqe[1];
        copyCqes(one, 1);
        return one[0];
    }

    /**
     * Takes as many completions as there are and an array holds, waits until that is {@code
     * atLeast}, and returns their number. It submits nothing.
     */
    public int copyCqes(Cqe[] into, int atLeast) throws ErrnoException {
        Objects.checkIndex(atLeast, into.length + 1);
        int count = 0;
        while (count < into.length) {
            Optional<Cqe> next = peekCqe();
            if (next.isPresent()) {
                into[count++] = next.get();
                completions.advance(1);
            } else if (count < atLeast) {
                enter(0, 1, EnterFlags.GETEVENTS);
            } else {
                break;
            }
        }
        return count;
    }

    /** Returns the operations that the kernel has, by asking it. */
    public Set<RingOpcode> probe() throws ErrnoException {
        return registry.probe();
    }

    /** No feature tells, but the same release brought this operation. */
    @Override
    boolean copiesStatxPath() throws ErrnoException {
        copiesStatxPath = copiesStatxPath || probe().contains(RingOpcode.MSG_RING);
        return copiesStatxPath;
    }

    /**
     * Starts a ring that was made with {@link SetupFlags#R_DISABLED}.
     *
     * @throws ErrnoException {@code EBADFD} if it is running
     */
    public void enable() throws ErrnoException {
        registry.enable();
    }

    /**
     * Pins buffers in memory, for {@link #readFixed} and {@link #writeFixed}.
     *
     * @throws ErrnoException.SystemResources if they exceed {@code RLIMIT_MEMLOCK}
     * @throws ErrnoException {@code EBUSY} if the ring has some already
     */
    public void registerBuffers(MemorySegment... buffers) throws ErrnoException {
        registry.registerBuffers(buffers);
    }

    /**
     * Undoes that.
     *
     * @throws ErrnoException {@code ENXIO} if the ring has none
     */
    public void unregisterBuffers() throws ErrnoException {
        registry.unregisterBuffers();
    }

    /**
     * Makes a table of files, for {@link #slot}. The descriptors may be closed afterwards.
     *
     * @throws ErrnoException {@code EBUSY} if the ring has one already
     */
    public void registerFiles(Fd... files) throws ErrnoException {
        registry.registerFiles(files);
    }

    /**
     * Makes a table of empty slots.
     *
     * @throws ErrnoException {@code EMFILE} for more than {@code RLIMIT_NOFILE}, or {@code EBUSY}
     *     if the ring has one already
     */
    public void registerFilesSparse(int count) throws ErrnoException {
        registry.registerFilesSparse(count);
    }

    /**
     * Puts files in the slots from {@code firstSlot} on.
     *
     * @throws ErrnoException.InvalidArgument if they pass the end of the table
     */
    public void registerFilesUpdate(int firstSlot, Fd... files) throws ErrnoException {
        registry.registerFilesUpdate(firstSlot, files);
    }

    /**
     * Drops the table.
     *
     * @throws ErrnoException {@code ENXIO} if the ring has none
     */
    public void unregisterFiles() throws ErrnoException {
        registry.unregisterFiles();
    }

    /**
     * Has completions add to a counter.
     *
     * @throws ErrnoException {@code EBUSY} if the ring has one already
     */
    public void registerEventfd(EventFd counter) throws ErrnoException {
        registry.registerEventfd(counter);
    }

    /** As {@link #registerEventfd}, for only those that workers post. */
    public void registerEventfdAsync(EventFd counter) throws ErrnoException {
        registry.registerEventfdAsync(counter);
    }

    /**
     * Undoes either.
     *
     * @throws ErrnoException {@code ENXIO} if the ring has none
     */
    public void unregisterEventfd() throws ErrnoException {
        registry.unregisterEventfd();
    }

    /**
     * Spares the calling thread's calls the look-up of the ring's descriptor. Close the ring on
     * that thread.
     *
     * @throws ErrnoException.InvalidArgument before Linux 5.18
     * @throws WrongThreadException on a virtual thread
     */
    public void registerRingFd() throws ErrnoException {
        ring.registerDescriptor();
    }

    /**
     * Makes buffers for the kernel to pick from.
     *
     * @param group their number in entries, up to 65535
     * @param count a power of two, up to 32768
     * @throws ErrnoException.PathAlreadyExists if the group has some
     * @throws ErrnoException.InvalidArgument if a number is out of range, or before Linux 5.19
     */
    public BufferRing registerBufferRing(int group, int count, int size) throws ErrnoException {
        return registry.registerBufferRing(group, count, size);
    }

    /**
     * Drops the entries that were never submitted, cancels what is in flight, waits until all of it
     * has ended, and gives every completion to a handler. Before Linux 5.19 it can't cancel, and
     * only waits. Entries that the handler adds may stay queued.
     *
     * @throws IOException what the handler throws; call this again, or {@link #close}
     * @throws WrongThreadException on a virtual thread, unless the ring has {@link
     *     SetupFlags#SQPOLL}
     */
    public void quiesce(Handler handler) throws IOException {
        queue.discardUnflushed();
        // An entry that waits for all others marks the end. An earlier attempt may have left its
        // own.
        long family = mark >>> MARK_BITS;
        mark = (family << MARK_BITS) | ((mark + 2) & ((1 << MARK_BITS) - 1));
        long own = mark;
        boolean[] ended = {!hasSubmitted};
        Handler filter =
                (userData, result, flags) -> {
                    ended[0] |= userData == own;
                    if (userData >>> MARK_BITS != family) {
                        handler.completed(userData, result, flags);
                    }
                };
        if (hasSubmitted) {
            makeRoom(filter);
            cancelAny(own + 1);
            makeRoom(filter);
            nop(own).drain();
            queue.flush();
        }
        // From here on it tells whether the handler has submitted more.
        hasSubmitted = false;
        try {
            while (drain(filter) > 0 || !ended[0]) {
                if (!ended[0]) {
                    awaitCanceled();
                }
            }
        } finally {
            hasSubmitted |= !ended[0];
        }
    }

    private void awaitCanceled() throws ErrnoException {
        ignoreEarlyEnd(
                ring.enter(
                        queue.shown(),
                        1,
                        UringConstants.IORING_ENTER_GETEVENTS
                                | UringConstants.IORING_ENTER_SQ_WAKEUP,
                        SLICE_NANOS));
        // A hard link starts its next operation after the first cancel.
        if (completions.ready() == 0) {
            ring.cancelAll();
        }
    }

    private void makeRoom(Handler handler) throws IOException {
        while (sqSpaceLeft() == 0) {
            submit();
            drain(handler);
        }
    }

    /**
     * Does what {@link #quiesce} does, and closes the ring. The kernel is then done with every
     * buffer. Completions are dropped, so call that method first if one could bring a descriptor. A
     * second close does nothing.
     *
     * @throws WrongThreadException as {@link #quiesce} does; the ring stays open
     */
    @Override
    public void close() throws ErrnoException {
        if (!ring.fd.isOpen()) {
            return;
        }
        try {
            quiesce((_, _, _) -> {});
        } catch (ErrnoException e) {
            // A ring that was never enabled has nothing in flight. Any other must stay open.
            if (e.errno() != Errno.EBADFD) {
                throw e;
            }
        } catch (IOException e) {
            throw new IllegalStateException("the handler throws nothing", e);
        }
        queue.releaseAll();
        ring.close();
    }
}
