package dev.ferrule.posix.term;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.AtExit;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import java.util.function.UnaryOperator;

/**
 * Settings that a terminal has until this is closed. The old ones also come back when the program
 * ends without closing it: by returning, by {@link System#exit}, by {@code TERM}, {@code INT} or
 * {@code HUP}, or by Ferrule's {@code exit}, {@code abort} or {@code exec}. Only {@code KILL},
 * another signal that nothing handles, {@link Runtime#halt} or a crash leaves the terminal as it
 * is.
 */
public final class TerminalMode implements AutoCloseable {
    /** Its own, so that the caller's may be closed first. */
    private final Fd terminal;

    private final Termios before;
    private final Runnable atExit = this::restoreQuietly;

    private TerminalMode(Fd terminal, Termios before) {
        this.terminal = terminal;
        this.before = before;
    }

    static TerminalMode enter(Fd terminal, UnaryOperator<Termios> change) throws ErrnoException {
        Termios before = Term.tcgetattr(terminal);
        Termios wanted = change.apply(before);
        var mode = new TerminalMode(Io.dup(terminal), before);
        try {
            AtExit.add(mode.atExit);
            Term.tcsetattr(terminal, SetWhen.DRAIN, wanted);
            return mode;
        } catch (ErrnoException | RuntimeException e) {
            Descriptor.closeAfter(e, mode);
            throw e;
        }
    }

    /** Returns the settings that will come back. */
    public Termios before() {
        return before;
    }

    private void restoreQuietly() {
        try {
            restore();
        } catch (ErrnoException e) {
            // The terminal has gone, and the program is ending.
        }
    }

    /**
     * Doesn't wait for output, which a stopped terminal would never send; nor may a background
     * process be stopped for it.
     */
    private void restore() throws ErrnoException {
        Term.setAnyway(terminal, before);
    }

    /** Brings back the old settings. A second close does nothing. */
    @Override
    public void close() throws ErrnoException {
        if (terminal.isOpen()) {
            try (terminal) {
                restore();
            } finally {
                AtExit.remove(atExit);
            }
        }
    }
}
