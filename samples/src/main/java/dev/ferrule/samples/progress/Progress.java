package dev.ferrule.samples.progress;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.term.Term;
import java.time.Duration;
import java.util.List;

/**
 * Shows a tree of tasks on standard error, if that is a terminal and the work takes a while. The
 * cursor rests at the start of the display, so erasing it is right even after the window has
 * changed.
 */
public final class Progress implements AutoCloseable {
    private static final Duration DELAY = Duration.ofMillis(500);
    private static final Duration PERIOD = Duration.ofMillis(80);
    private static final String ERASE_BELOW = "\033[J";
    private static final String ERASE_LINE_END = "\033[K";

    /**
     * Guards the terminal, which the process has only one of, what is drawn on it, and the closing.
     */
    private static final Object SCREEN = new Object();

    private static volatile boolean active;

    private static boolean drawn;
    private boolean closed;

    /** Writes to a descriptor that may be the terminal. */
    public interface Output {
        void write() throws ErrnoException;
    }

    private final Task root;

    private Progress(String name, String unit) {
        root = new Task(null, name, unit);
    }

    public static Progress start(String name, String unit) {
        var progress = new Progress(name, unit);
        Thread.ofPlatform().daemon().name("progress").start(progress::run);
        return progress;
    }

    public Task root() {
        return root;
    }

    /** Erases the display and writes whole lines in its place. It comes back below them. */
    public static void above(Fd target, Output output) throws ErrnoException {
        if (!active || !Term.isatty(target)) {
            output.write();
            return;
        }
        synchronized (SCREEN) {
            erase();
            output.write();
        }
    }

    private void run() {
        try {
            Thread.sleep(DELAY);
            if (Term.isatty(Fd.STDERR) && !"dumb".equals(System.getenv("TERM"))) {
                active = true;
                Runtime.getRuntime().addShutdownHook(new Thread(this::close));
                while (draw()) {
                    Thread.sleep(PERIOD);
                }
            }
        } catch (InterruptedException | ErrnoException | IllegalStateException e) {
            // The terminal has gone or the program is ending, and the work needs no display.
        }
    }

    private boolean draw() throws ErrnoException {
        synchronized (SCREEN) {
            if (!closed && isInForeground()) {
                List<String> lines = Frame.lines(root, Term.tcgetwinsize(Fd.STDERR));
                String back = "\r" + (lines.size() > 1 ? "\033[" + (lines.size() - 1) + "A" : "");
                write("\r" + String.join(ERASE_LINE_END + "\r\n", lines) + ERASE_BELOW + back);
                drawn = true;
            }
            return !closed;
        }
    }

    /** A job in the background must not draw over the shell's prompt. */
    private static boolean isInForeground() throws ErrnoException {
        try {
            return Term.tcgetpgrp(Fd.STDERR) == Processes.getpgrp();
        } catch (ErrnoException.NotATerminal notTheControllingOne) {
            return true;
        }
    }

    private static void erase() {
        try {
            if (drawn) {
                drawn = false;
                write("\r" + ERASE_BELOW);
            }
        } catch (ErrnoException e) {
            // The terminal has gone, and the display with it.
        }
    }

    private static void write(String text) throws ErrnoException {
        Io.writeFully(Fd.STDERR, PathCodec.encode(text));
    }

    @Override
    public void close() {
        synchronized (SCREEN) {
            closed = true;
            erase();
        }
    }
}
