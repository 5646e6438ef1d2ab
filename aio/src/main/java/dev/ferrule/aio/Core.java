package dev.ferrule.aio;

import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.ECANCELED;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * What both engines share: links, timeouts, the pool, and the count of what is under way. So they
 * give the same results.
 */
final class Core {
    private static final int POOL_SIZE = 32;

    /**
     * The kernel can miss a cancel for an operation that is between two of its states, so it is
     * repeated.
     */
    private static final Duration CANCEL_AGAIN = Duration.ofMillis(20);

    /** For what has no event to wait for, as a Unix socket whose listener is full. */
    private static final Duration BACK_OFF = Duration.ofMillis(2);

    interface Wait {
        void await() throws InterruptedException;
    }

    final EngineKind kind;
    private final Engine engine;
    private final ThreadPoolExecutor pool = pool();

    /** Apart, so that the caller's calls can neither hold files up nor wait for their own pool. */
    private final ThreadPoolExecutor callersPool = pool();

    private final ScheduledThreadPoolExecutor timers =
            new ScheduledThreadPoolExecutor(1, task -> Threads.daemon("aio-timer", task));

    /** Requests that wait for a thread or a timer. Whoever removes one completes it. */
    private final Set<Request<?>> parked = ConcurrentHashMap.newKeySet();

    private final Set<Request<?>> underWay = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    Core(EngineKind kind) throws ErrnoException {
        this.kind = kind;

        timers.setRemoveOnCancelPolicy(true);
        engine = kind == EngineKind.URING ? new UringEngine(this) : new EpollEngine(this);
        engine.start();
    }

    private static ThreadPoolExecutor pool() {
        var pool =
                new ThreadPoolExecutor(
                        POOL_SIZE,
                        POOL_SIZE,
                        10,
                        TimeUnit.SECONDS,
                        new LinkedBlockingQueue<>(),
                        task -> Threads.daemon("aio-pool", task));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    boolean mayStart() {
        return !closed && !Thread.currentThread().isInterrupted();
    }

    /** Starts all of the operations, or none. */
    List<Request<?>> start(List<? extends Op<?>> ops, long firstId, Consumer<Request<?>> listener)
            throws ErrnoException {
        List<Request<?>> requests = new ArrayList<>(ops.size());
        try {
            for (Op<?> op : ops) {
                requests.add(new Request<>(this, op, firstId + requests.size(), listener));
            }
            // Listed before the check, so that a close either sees them or is seen.
            underWay.addAll(requests);
            Errors.check("aio", closed ? -EBADF : 0);
        } catch (ErrnoException | RuntimeException e) {
            requests.forEach(request -> {
                underWay.remove(request);
                request.staging.free();
            });
            throw e;
        }
        for (int i = 1; i < requests.size(); i++) {
            if (ops.get(i - 1).link != Op.Link.NONE) {
                requests.get(i - 1).next = requests.get(i);
            }
        }
        for (int i = 0; i < requests.size(); i++) {
            if (i == 0 || ops.get(i - 1).link == Op.Link.NONE) {
                requests.get(i).start();
            }
        }
        return requests;
    }

    /** Runs operations to their end. An interrupt cancels them, and its flag stays set. */
    List<Request<?>> await(List<? extends Op<?>> ops) throws ErrnoException {
        Thread caller = Thread.currentThread();
        Errors.check(
                ops.isEmpty() ? "aio" : ops.getFirst().action.call,
                caller.isInterrupted() ? -ECANCELED : 0);
        var left = new AtomicInteger(ops.size());
        List<Request<?>> requests =
                start(
                        ops,
                        0,
                        _ -> {
                            if (left.decrementAndGet() == 0) {
                                LockSupport.unpark(caller);
                            }
                        });
        boolean interrupted = false;
        while (left.get() > 0) {
            LockSupport.park(this);
            if (Thread.interrupted()) {
                interrupted = true;
                requests.reversed().forEach(request -> request.cancel(ECANCELED));
            }
        }
        if (interrupted) {
            caller.interrupt();
        }
        return requests;
    }

    void run(Request<?> request) {
        if (engine.takes(request.action.kind)) {
            engine.submit(request);
        } else if (request.action instanceof WaitActions.Sleep sleep) {
            parked.add(request);
            request.note = schedule(() -> unpark(request, 0), sleep.duration);
            dropIfCanceled(request);
        } else {
            block(request);
        }
    }

    void block(Request<?> request) {
        parked.add(request);
        ThreadPoolExecutor threads =
                request.action.kind == Action.Kind.CALLERS ? callersPool : pool;
        threads.execute(() -> {
            if (parked.remove(request)) {
                request.complete(blocking(request));
            }
        });
        dropIfCanceled(request);
    }

    private static <T> long blocking(Request<T> request) {
        try {
            return request.action.block(request);
        } catch (ErrnoException e) {
            return -e.code();
        } catch (RuntimeException e) {
            return request.failWith(e);
        }
    }

    private void unpark(Request<?> request, long result) {
        if (parked.remove(request)) {
            if (request.note instanceof Future<?> timer) {
                timer.cancel(false);
            }
            request.complete(result);
        }
    }

    private void dropIfCanceled(Request<?> request) {
        if (request.isCanceled()) {
            unpark(request, -ECANCELED);
        }
    }

    void cancel(Request<?> request) {
        dropIfCanceled(request);
        if (!request.hasEnded() && engine.takes(request.action.kind)) {
            engine.cancel(request);
            try {
                var _ = schedule(() -> cancel(request), CANCEL_AGAIN);
            } catch (RejectedExecutionException e) {
                // It has ended meanwhile, and all else has too.
            }
        }
    }

    void retryLater(Request<?> request) {
        var _ = schedule(() -> engine.submit(request), BACK_OFF);
    }

    Future<?> schedule(Runnable task, Duration delay) {
        return timers.schedule(task, TimeUnit.NANOSECONDS.convert(delay), TimeUnit.NANOSECONDS);
    }

    void ended(Request<?> request) {
        underWay.remove(request);
    }

    void close() {
        closed = true;
        while (!underWay.isEmpty()) {
            // The ends of chains first, so that none of them starts.
            underWay.stream()
                    .sorted(Request.LAST_FIRST)
                    .forEach(request -> request.cancel(ECANCELED));
            uninterruptibly(() -> Thread.sleep(1));
        }
        engine.stop();
        pool.shutdown();
        callersPool.shutdown();
        timers.shutdownNow();
    }

    static void uninterruptibly(Wait wait) {
        boolean interrupted = false;
        while (true) {
            try {
                wait.await();
                break;
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
