package dev.ferrule.aio;

import static dev.ferrule.generated.Errnos.ECANCELED;
import static dev.ferrule.generated.Errnos.EIO;

import dev.ferrule.linux.event.EventFd;
import dev.ferrule.linux.event.EventFdFlags;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Threads;
import java.io.IOException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * Runs requests on one thread of its own. Nothing that it submits can then be canceled by another
 * thread's end.
 */
abstract class Engine {
    private final Queue<Request<?>> started = new ConcurrentLinkedQueue<>();
    private final Queue<Request<?>> canceled = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean asleep = new AtomicBoolean();
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    private final Thread thread = Threads.daemon("aio", this::run);
    private volatile boolean stopping;

    final EventFd wakeUp = EventFd.create(0, EventFdFlags.NONBLOCK);

    Engine() throws ErrnoException {}

    abstract void open() throws ErrnoException;

    abstract void begin(Request<?> request) throws IOException;

    /** May be called more than once, and for a request that has ended. */
    abstract void abort(Request<?> request) throws IOException;

    /**
     * Submits what was begun, and completes what has ended. A wait must end when {@link #wakeUp} is
     * written.
     */
    abstract void turn(boolean wait) throws IOException;

    /** Returns the requests that were begun and now can't end. */
    abstract List<Request<?>> abandon();

    abstract void release() throws ErrnoException;

    abstract boolean takes(Action.Kind kind);

    final void start() throws ErrnoException {
        thread.start();
        try {
            opened.join();
        } catch (CompletionException e) {
            wakeUp.close();
            if (e.getCause() instanceof ErrnoException failure) {
                throw failure;
            }
            throw e;
        }
    }

    final void submit(Request<?> request) {
        started.add(request);
        wake();
    }

    final void cancel(Request<?> request) {
        canceled.add(request);
        wake();
    }

    /**
     * Only a sleeping thread costs a system call, so requests from many threads share one
     * submission.
     */
    private void wake() {
        if (asleep.get() && asleep.compareAndSet(true, false)) {
            try {
                wakeUp.tryWrite(1);
            } catch (ErrnoException e) {
                // It has stopped, and has nothing left to do.
            }
        }
    }

    private void run() {
        try {
            open();
            opened.complete(true);
        } catch (ErrnoException | RuntimeException | Error e) {
            opened.completeExceptionally(e);
            return;
        }
        try (wakeUp) {
            try {
                serve();
            } catch (IOException e) {
                refuse(e instanceof ErrnoException failure ? failure.code() : EIO);
            }
            release();
        } catch (ErrnoException e) {
            // Only an engine that broke gets here, and its callers have been told.
        }
    }

    private void serve() throws IOException {
        while (!stopping) {
            // A request leaves the queue once it is begun, so that a failure half-way can't lose
            // it.
            for (Request<?> request = started.peek(); request != null; request = started.peek()) {
                if (request.isCanceled()) {
                    request.complete(-ECANCELED);
                } else {
                    begin(request);
                }
                started.remove();
            }
            for (Request<?> request = canceled.poll(); request != null; request = canceled.poll()) {
                abort(request);
            }
            asleep.set(true);
            turn(started.isEmpty() && canceled.isEmpty() && !stopping);
        }
    }

    /**
     * Once the kernel refuses the engine itself, as after a new seccomp filter, every request fails
     * with that error.
     */
    private void refuse(int errno) {
        abandon().forEach(request -> request.complete(-errno));
        while (!stopping) {
            canceled.clear();
            Request<?> request = started.poll();
            if (request != null) {
                request.complete(-errno);
            } else {
                LockSupport.parkNanos(5_000_000);
            }
        }
    }

    /** For {@link #turn} to call as soon as its wait is over. */
    final void awake() {
        asleep.set(false);
    }

    /** Only once nothing is under way. */
    final void stop() {
        stopping = true;
        wake();
        Core.uninterruptibly(thread::join);
    }
}
