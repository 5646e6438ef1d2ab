package dev.ferrule.linux.uring;

import static dev.ferrule.generated.Errnos.ECANCELED;
import static dev.ferrule.generated.Errnos.EINTR;
import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.ETIME;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import dev.ferrule.generated.IoUringBufRegStruct;
import dev.ferrule.generated.IoUringProbeOpStruct;
import dev.ferrule.generated.IoUringProbeStruct;
import dev.ferrule.generated.IoUringRsrcUpdateStruct;
import dev.ferrule.generated.IovecStruct;
import dev.ferrule.generated.UringConstants;
import dev.ferrule.linux.event.EventFd;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.io.Fd;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;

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
 * <p><b>You keep each buffer alive</b> until its last completion, or until {@link #close} returns:
 * keep its arena open, and a segment of an automatic arena reachable. <b>Otherwise this can crash
 * the JVM</b>, since the kernel writes to freed memory. Buffers must be native.
 *
 * <p><b>Descriptors</b> are held until their entry is submitted. The kernel looks some up only
 * later, such as those of linked entries and of directories, so keep them open until the
 * completion.
 *
 * <p><b>Threads.</b> The kernel cancels operations when the thread that submitted them ends. So a
 * virtual thread, whose carrier may end at any time, can't submit, except with {@link
 * SetupFlags#SQPOLL}: it gets {@link WrongThreadException}.
 */
public final class IoUring extends SocketEntries implements AutoCloseable {
    private static final String ENTER = "io_uring_enter";

    /** How often a timed wait looks for an interrupt. */
    private static final long SLICE_NANOS = 50_000_000;

    private static final long NO_TIMEOUT = -1;

    /** Receives completions. */
    @FunctionalInterface
    public interface Handler {
        /** Is told of one, with the parts of a {@link Cqe}. It may add entries. */
        void completed(long userData, int result, int flags) throws IOException;
    }

    private final Ring ring;
    private final CompletionQueue completions;
    private boolean hasSubmitted;

    private IoUring(Ring ring) {
        super(ring.submissions);
        this.ring = ring;
        this.completions = ring.completions;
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
        completions.advance(Objects.checkIndex(count, completions.ready() + 1));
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
    public Set<Opcode> probe() throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            int room = 1 << Byte.SIZE;
            MemorySegment probe =
                    scratch.allocate(
                            IoUringProbeStruct.SIZE + (long) room * IoUringProbeOpStruct.SIZE);
            ring.register(UringConstants.IORING_REGISTER_PROBE, room, _ -> probe);
            return Stream.of(Opcode.values())
                    .filter(opcode ->
                            (IoUringProbeOpStruct.flags(
                                                    probe,
                                                    IoUringProbeStruct.ops$OFFSET
                                                            + (long) opcode.code()
                                                                    * IoUringProbeOpStruct.SIZE)
                                            & UringConstants.IO_URING_OP_SUPPORTED)
                                    != 0)
                    .collect(Collectors.toUnmodifiableSet());
        }
    }

    /** Starts a ring that was made with {@link SetupFlags#R_DISABLED}. */
    public void enable() throws ErrnoException {
        ring.register(UringConstants.IORING_REGISTER_ENABLE_RINGS, 0, _ -> MemorySegment.NULL);
    }

    /** Pins buffers in memory, for {@link #readFixed} and {@link #writeFixed}. */
    public void registerBuffers(MemorySegment... buffers) throws ErrnoException {
        ring.register(
                UringConstants.IORING_REGISTER_BUFFERS,
                buffers.length,
                scratch ->
                        describe(
                                scratch.allocate((long) buffers.length * IovecStruct.SIZE),
                                buffers,
                                /* fills= */ true));
    }

    /** Undoes that. */
    public void unregisterBuffers() throws ErrnoException {
        ring.register(UringConstants.IORING_UNREGISTER_BUFFERS, 0, _ -> MemorySegment.NULL);
    }

    /** Makes a table of files, for {@link #slot}. The descriptors may be closed afterwards. */
    public void registerFiles(Fd... files) throws ErrnoException {
        ring.register(
                UringConstants.IORING_REGISTER_FILES,
                files.length,
                scratch -> numbers(scratch, files));
    }

    /** Makes a table of empty slots. */
    public void registerFilesSparse(int count) throws ErrnoException {
        ring.register(
                UringConstants.IORING_REGISTER_FILES,
                count,
                scratch ->
                        scratch.allocate((Slots.checked(count - 1) + 1L) * Integer.BYTES)
                                .fill((byte) -1));
    }

    /** Puts files in the slots from {@code firstSlot} on. */
    public void registerFilesUpdate(int firstSlot, Fd... files) throws ErrnoException {
        ring.register(
                UringConstants.IORING_REGISTER_FILES_UPDATE,
                files.length,
                scratch -> {
                    MemorySegment update = scratch.allocate(IoUringRsrcUpdateStruct.SIZE);
                    IoUringRsrcUpdateStruct.offset(update, 0, firstSlot);
                    IoUringRsrcUpdateStruct.data(update, 0, numbers(scratch, files).address());
                    return update;
                });
    }

    /** Drops the table. */
    public void unregisterFiles() throws ErrnoException {
        ring.register(UringConstants.IORING_UNREGISTER_FILES, 0, _ -> MemorySegment.NULL);
    }

    /** Has completions add to a counter. */
    public void registerEventfd(EventFd counter) throws ErrnoException {
        ring.register(
                UringConstants.IORING_REGISTER_EVENTFD,
                1,
                scratch -> numbers(scratch, counter.fd()));
    }

    /** As {@link #registerEventfd}, for only those that workers post. */
    public void registerEventfdAsync(EventFd counter) throws ErrnoException {
        ring.register(
                UringConstants.IORING_REGISTER_EVENTFD_ASYNC,
                1,
                scratch -> numbers(scratch, counter.fd()));
    }

    /** Undoes either. */
    public void unregisterEventfd() throws ErrnoException {
        ring.register(UringConstants.IORING_UNREGISTER_EVENTFD, 0, _ -> MemorySegment.NULL);
    }

    private static MemorySegment numbers(Scratch scratch, Fd... files) throws ErrnoException {
        MemorySegment numbers = scratch.allocate((long) files.length * Integer.BYTES);
        for (int i = 0; i < files.length; i++) {
            numbers.setAtIndex(JAVA_INT, i, scratch.pin("io_uring_register", files[i]));
        }
        return numbers;
    }

    /**
     * Spares the calling thread's calls the look-up of the ring's descriptor. Close the ring on
     * that thread.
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
     */
    public BufferRing registerBufferRing(int group, int count, int size) throws ErrnoException {
        Errors.check(
                "io_uring_register",
                group != (char) group
                                || Integer.bitCount(count) != 1
                                || count != (char) count
                                || size <= 0
                        ? -EINVAL
                        : 0);
        var buffers = new BufferRing(group, count, size);
        try {
            ring.register(
                    UringConstants.IORING_REGISTER_PBUF_RING,
                    1,
                    scratch -> {
                        MemorySegment request = scratch.allocate(IoUringBufRegStruct.SIZE);
                        IoUringBufRegStruct.ring_addr(request, 0, buffers.mapping.address());
                        IoUringBufRegStruct.ring_entries(request, 0, count);
                        IoUringBufRegStruct.bgid(request, 0, group);
                        return request;
                    });
        } catch (ErrnoException e) {
            Descriptor.closeAfter(e, buffers.mapping);
            throw e;
        }
        ring.mappings.add(buffers.mapping);
        return buffers;
    }

    /**
     * Drops the entries that were never submitted, cancels what is in flight, waits until all of it
     * has ended, and gives every completion to a handler. Before Linux 5.19 it can't cancel, and
     * only waits.
     */
    public void quiesce(Handler handler) throws IOException {
        queue.discardUnflushed();
        // An entry that waits for all others marks the end. No operation of the caller's has its
        // user data, but by a chance of one in 2^63.
        long own = ThreadLocalRandom.current().nextLong() & ~1;
        boolean[] ended = {!hasSubmitted};
        Handler filter =
                (userData, result, flags) -> {
                    ended[0] |= userData == own;
                    if ((userData & ~1) != own) {
                        handler.completed(userData, result, flags);
                    }
                };
        if (hasSubmitted) {
            makeRoom(filter);
            cancelAny(own + 1);
            makeRoom(filter);
            nop(own).drain();
        }
        while (drain(filter) > 0 || !ended[0]) {
            if (!ended[0]) {
                ignoreEarlyEnd(
                        ring.enter(
                                flushSq(),
                                1,
                                UringConstants.IORING_ENTER_GETEVENTS
                                        | UringConstants.IORING_ENTER_SQ_WAKEUP,
                                SLICE_NANOS));
                // A hard link starts its next operation after the first cancel.
                if (completions.ready() == 0) {
                    ring.cancelAll();
                }
            }
        }
        hasSubmitted = false;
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
