package dev.ferrule.posix.internal;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import org.jspecify.annotations.Nullable;

/** A pipe that becomes readable when a descriptor is closed or the arming thread is interrupted. */
final class Alarm implements AutoCloseable {
    /** What {@link #number} is when no pipe could be made. {@code poll} passes over it. */
    static final int NO_NUMBER = -1;

    private final Descriptor watched;
    private final @Nullable PipeEnds pipe;
    private final Runnable ring = this::ring;
    private final InterruptHook hook = new InterruptHook();

    private Alarm(Descriptor watched, @Nullable PipeEnds pipe) {
        this.watched = watched;
        this.pipe = pipe;
    }

    static Alarm arm(Descriptor watched) {
        var alarm = new Alarm(watched, tryPipe());
        watched.addWaiter(alarm.ring);
        alarm.hook.install();
        return alarm;
    }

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

    private void ring() {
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
        hook.remove();
        watched.removeWaiter(ring);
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
