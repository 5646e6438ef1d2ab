package dev.ferrule.posix.internal;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * What must be undone however the program ends: by a shutdown, or by Ferrule's {@code exit}, {@code
 * abort} or {@code exec}.
 */
public final class AtExit {
    private static final Deque<Runnable> ACTIONS = new ConcurrentLinkedDeque<>();
    private static final AtomicBoolean HOOKED = new AtomicBoolean();

    private AtExit() {}

    /**
     * Adds an action, to run before those added earlier.
     *
     * @throws IllegalStateException if the JVM is shutting down already
     */
    public static void add(Runnable action) {
        if (!HOOKED.getAndSet(true)) {
            Runtime.getRuntime().addShutdownHook(Threads.daemon("exit", AtExit::run));
        }
        ACTIONS.addFirst(action);
    }

    public static void remove(Runnable action) {
        ACTIONS.remove(action);
    }

    public static void run() {
        ACTIONS.forEach(Runnable::run);
    }
}
