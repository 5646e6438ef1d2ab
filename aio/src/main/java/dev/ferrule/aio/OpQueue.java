package dev.ferrule.aio;

import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.EBUSY;
import static dev.ferrule.generated.Errnos.ECANCELED;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Errors;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * A bounded queue of operations under way, from {@link Aio#queue}. Any thread may cancel; one at a
 * time may call the other methods, and it must be the owner of any confined buffer.
 *
 * {@snippet :
 * try (OpQueue queue = aio.queue(32)) {
 *     long id = queue.add(Op.recv(socket, buffer, MsgFlags.NONE));
 *     for (Completion<?> done : queue.complete()) {
 *         System.out.println(done.id() == id);
 *     }
 * }
 * }
 */
public final class OpQueue implements AutoCloseable {
    private final Core core;
    private final int capacity;
    private final Map<Long, Request<?>> uncollected = new ConcurrentHashMap<>();
    private final BlockingQueue<Request<?>> ended = new LinkedBlockingQueue<>();
    private long nextId;
    private boolean closed;

    OpQueue(Core core, int capacity) {
        if (capacity <= 0) {
            throw new IllegalArgumentException("capacity must be positive: " + capacity);
        }
        this.core = core;
        this.capacity = capacity;
    }

    /** Returns how many operations have been added and not yet returned as completions. */
    public int size() {
        return uncollected.size();
    }

    /** As {@link #add(List)}. */
    public long add(Op<?>... ops) throws ErrnoException {
        return add(List.of(ops));
    }

    /**
     * Starts all of some operations, or none, and returns the id of the first. The others have the
     * next ids.
     *
     * @throws ErrnoException {@code EBUSY} if they don't all fit
     * @throws ErrnoException.BadFileDescriptor if the queue or its {@link Aio} is closed
     */
    public long add(List<? extends Op<?>> ops) throws ErrnoException {
        Errors.check("add", closed ? -EBADF : ops.size() > capacity - size() ? -EBUSY : 0);
        long first = nextId;
        for (Request<?> request : core.start(List.copyOf(ops), first, ended::add)) {
            uncollected.put(nextId++, request);
        }
        return first;
    }

    /**
     * Asks an operation to end early. It still has its one completion, and a linked one has it only
     * after the one before. Returns false if there is none of that id, or it has ended.
     */
    public boolean cancel(long id) {
        Request<?> request = uncollected.get(id);
        if (request == null || request.hasEnded()) {
            return false;
        }
        request.cancel(ECANCELED);
        return true;
    }

    /** Returns the completions that are there, in the order of their ends. */
    public List<Completion<?>> tryComplete() {
        List<Completion<?>> done = new ArrayList<>();
        for (Request<?> request = ended.poll(); request != null; request = ended.poll()) {
            done.add(collect(request));
        }
        return done;
    }

    /** As {@link #complete(Duration)}, with no timeout. */
    public List<Completion<?>> complete() throws ErrnoException {
        return complete(ChronoUnit.FOREVER.getDuration());
    }

    /**
     * As {@link #tryComplete}, but waits for at least one. It returns none after the timeout, or if
     * nothing is under way.
     *
     * @throws ErrnoException.Canceled if the thread is interrupted; its flag stays set, and the
     *     operations go on
     */
    public List<Completion<?>> complete(Duration timeout) throws ErrnoException {
        try {
            Request<?> first =
                    uncollected.isEmpty()
                            ? null
                            : ended.poll(
                                    TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS);
            List<Completion<?>> done = new ArrayList<>();
            if (first != null) {
                done.add(collect(first));
                done.addAll(tryComplete());
            }
            return done;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw ErrnoException.of("complete", ECANCELED);
        }
    }

    private Completion<?> collect(Request<?> request) {
        uncollected.remove(request.id);
        return request.collect();
    }

    /**
     * Cancels what is under way, and waits for it. Bytes that were read reach their buffers, and
     * descriptors that were made are closed.
     */
    @Override
    public void close() {
        closed = true;
        uncollected.values().stream()
                .sorted(Request.LAST_FIRST)
                .forEach(request -> request.cancel(ECANCELED));
        while (!uncollected.isEmpty()) {
            Core.uninterruptibly(() -> collect(ended.take()).discard());
        }
    }
}
