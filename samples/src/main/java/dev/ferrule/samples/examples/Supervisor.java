package dev.ferrule.samples.examples;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.signal.Signal;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps a number of workers running, each with one listening socket as its descriptor 3. The socket
 * outlives them, so no connection is refused while one is replaced.
 */
public final class Supervisor implements AutoCloseable {
    private static final Duration PAUSE_AFTER_AN_END = Duration.ofMillis(100);
    private static final Duration GRACE = Duration.ofSeconds(5);

    private final Fd listener;
    private final Spawn worker;
    private final List<Thread> keepers = new ArrayList<>();

    /** Takes over a socket that listens. */
    public Supervisor(Fd listener, List<String> command, int workers) {
        this.listener = listener;
        this.worker =
                Spawn.of(command)
                        .fd(3, listener)
                        .discard(0)
                        .newProcessGroup()
                        .parentDeathSignal(Signal.TERM);
        for (int i = 0; i < workers; i++) {
            keepers.add(Thread.ofVirtual().start(this::keep));
        }
    }

    private void keep() {
        try {
            while (true) {
                runOne();
                Thread.sleep(PAUSE_AFTER_AN_END);
            }
        } catch (InterruptedException e) {
            // The supervisor is closed.
        }
    }

    private void runOne() {
        try (Child child = worker.start()) {
            try {
                System.err.println(
                        "worker "
                                + child.pid()
                                + ": "
                                + child.waitFor(ChronoUnit.FOREVER.getDuration()));
            } catch (ErrnoException.Canceled e) {
                stop(child);
            }
        } catch (ErrnoException e) {
            System.err.println(e.getMessage());
        }
    }

    /** If it doesn't end in time, closing the child kills it. */
    private static void stop(Child child) throws ErrnoException {
        Thread.interrupted();
        try {
            child.killGroup(Signal.TERM);
            child.waitFor(GRACE);
        } finally {
            Thread.currentThread().interrupt();
        }
    }

    /** Asks the workers to end, waits for them, and closes the socket. */
    @Override
    public void close() throws ErrnoException {
        keepers.forEach(Thread::interrupt);
        try (listener) {
            for (Thread keeper : keepers) {
                keeper.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
