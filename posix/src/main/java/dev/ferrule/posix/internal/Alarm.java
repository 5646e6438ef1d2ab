package dev.ferrule.posix.internal;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import org.jspecify.annotations.Nullable;

/**
 * A pipe that becomes readable when the waiting thread is interrupted, or what it waits on is
 * closed.
 */
final class Alarm implements AutoCloseable {
    /** What {@code poll} passes over. */
    static final int NO_NUMBER = -1;

    /** Null if the process has no descriptors to spare. */
    private final @Nullable PipeEnds pipe = tryPipe();

    private final Runnable ring = this::ring;
    private final InterruptHook hook = new InterruptHook();
    private volatile boolean rung;

    private static @Nullable PipeEnds tryPipe() {
        try {
            return Io.pipe2(OpenFlags.NONBLOCK);
        } catch (ErrnoException e) {
            return null;
        }
    }

    int number() {
        return pipe == null ? NO_NUMBER : pipe.read().number();
    }

    void arm(Watched watched) {
        watched.addWaiter(ring);
        hook.install();
    }

    void disarm(Watched watched) {
        hook.remove();
        watched.removeWaiter(ring);
    }

    boolean isReusable() {
        return pipe != null && !rung;
    }

    private void ring() {
        rung = true;
        try {
            if (pipe != null) {
                Io.tryWrite(pipe.write(), new byte[1]);
            }
        } catch (ErrnoException e) {
            // The pipe is closed, so the wait is already over.
        }
    }

    @Override
    public void close() {
        try {
            if (pipe != null) {
                pipe.close();
            }
        } catch (ErrnoException e) {
            // A pipe has nothing to flush, and is closed whatever was reported.
        }
    }

    /** The JDK's one public way to run code on an interrupt is to be a channel that it closes. */
    private final class InterruptHook extends AbstractInterruptibleChannel {
        void install() {
            begin();
        }

        void remove() {
            try {
                end(true);
            } catch (AsynchronousCloseException e) {
                // The waiter goes by the thread's flag, which is still set.
            }
        }

        @Override
        protected void implCloseChannel() {
            ring();
        }
    }
}
