package dev.ferrule.posix.internal;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;

/**
 * What must be undone however the program ends: by a shutdown, or by Ferrule's {@code exit}, {@code
 * abort} or {@code exec}.
 */
public final class AtExit {
    private static final Deque<Runnable> ACTIONS = new ConcurrentLinkedDeque<>();
    private static boolean hooked;

    private AtExit() {}

    /**
     * Adds an action, to run before those added earlier.
     *
     * @throws IllegalStateException if the JVM is shutting down already
     */
    public static synchronized void add(Runnable action) {
        if (!hooked) {
            Runtime.getRuntime().addShutdownHook(Threads.daemon("exit", AtExit::run));
            hooked = true;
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
