package dev.ferrule.posix.internal;

/** Rules about threads. */
public final class Threads {
    private Threads() {}

    /**
     * A virtual thread would change its carrier for whoever runs there next, and then move on
     * itself.
     */
    public static void requirePlatform(String call) {
        if (Thread.currentThread().isVirtual()) {
            throw new WrongThreadException(
                    call + " is about the calling thread, which must not be a virtual one");
        }
    }

    /** Returns a thread of Ferrule's own, which keeps nothing of the caller alive, nor the JVM. */
    public static Thread daemon(String name, Runnable task) {
        Thread thread =
                Thread.ofPlatform()
                        .name("ferrule-" + name)
                        .daemon()
                        .inheritInheritableThreadLocals(false)
                        .unstarted(task);
        thread.setContextClassLoader(null);
        return thread;
    }

    /** Tells of an exception that has no caller to go to. */
    public static void report(Throwable failure) {
        try {
            Thread.currentThread()
                    .getUncaughtExceptionHandler()
                    .uncaughtException(Thread.currentThread(), failure);
        } catch (RuntimeException | Error ignored) {
            // The JVM too ignores what such a handler throws.
        }
    }
}
