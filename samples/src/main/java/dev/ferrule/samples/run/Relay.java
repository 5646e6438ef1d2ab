package dev.ferrule.samples.run;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.poll.PollSet;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.Signals;
import dev.ferrule.posix.term.ControlChar;
import dev.ferrule.posix.term.Pty;
import dev.ferrule.posix.term.SetWhen;
import dev.ferrule.posix.term.Term;
import dev.ferrule.posix.term.TerminalMode;
import dev.ferrule.posix.term.WinSize;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pseudo-terminal, joined to this process's input and output. */
final class Relay implements AutoCloseable {
    private static final WinSize USUAL_SIZE = new WinSize(24, 80);
    private static final int CHUNK = 4096;

    /**
     * More than a terminal holds, so that a process that the command left behind can't keep this
     * one going.
     */
    private static final int CHUNKS_AT_THE_END = 256;

    /** What to do after a poll. */
    interface Step {
        void take() throws ErrnoException;
    }

    /** Its slave stays open here, so that the master never hangs up. */
    private final Pty pty = Term.openpty(size());

    private final @Nullable TerminalMode raw;
    private final ByteBuffer typed = ByteBuffer.allocate(CHUNK).limit(0);
    private final Thread output = Thread.ofPlatform().daemon().unstarted(this::show);
    private volatile boolean ended;
    private boolean inputEnded;
    private boolean inLine;

    Relay() throws ErrnoException {
        Io.fcntlSetNonBlocking(pty.master(), true);
        // The inner terminal does the editing and the signals.
        raw = Term.isatty(Fd.STDIN) ? Term.rawMode(Fd.STDIN) : null;
        if (raw != null) {
            Term.tcsetattr(pty.slave(), SetWhen.NOW, raw.before());
        }
        output.start();
    }

    private static WinSize size() throws ErrnoException {
        for (Fd outer : List.of(Fd.STDIN, Fd.STDOUT, Fd.STDERR)) {
            if (Term.isatty(outer)) {
                return Term.tcgetwinsize(outer);
            }
        }
        return USUAL_SIZE;
    }

    Fd terminal() {
        return pty.slave();
    }

    void resize() throws ErrnoException {
        Term.tcsetwinsize(pty.master(), size());
    }

    Step addTo(PollSet set) {
        set.add(pty.master(), typed.hasRemaining() ? PollEvents.OUT : PollEvents.NONE);
        int input = inputEnded || typed.hasRemaining() ? -1 : set.add(Fd.STDIN, PollEvents.IN);
        return () -> {
            if (input >= 0 && !set.ready(input).equals(PollEvents.NONE)) {
                readInput();
            }
            if (typed.hasRemaining()) {
                Io.tryWrite(pty.master(), typed);
            }
        };
    }

    private void readInput() throws ErrnoException {
        try {
            inputEnded = Io.tryRead(Fd.STDIN, typed.clear()) == 0;
        } catch (ErrnoException hungUp) {
            inputEnded = true;
        }
        if (inputEnded) {
            // Within a line the key only ends the line, and it takes a second to end the input.
            byte end = (byte) Term.tcgetattr(pty.slave()).get(ControlChar.EOF);
            typed.put(inLine ? new byte[] {end, end} : new byte[] {end});
        } else if (typed.position() > 0) {
            inLine = typed.get(typed.position() - 1) != '\n';
        }
        typed.flip();
    }

    /**
     * On a thread of its own, so that a reader who is slow holds up neither a timeout nor a signal.
     */
    private void show() {
        byte[] shown = new byte[CHUNK];
        try {
            for (int left = CHUNKS_AT_THE_END; left > 0; ) {
                boolean last = ended;
                int count = last ? Io.tryRead(pty.master(), shown) : awaitOutput(shown);
                if (count > 0) {
                    Io.writeFully(Fd.STDOUT, shown, 0, count);
                }
                left = !last ? left : count > 0 ? left - 1 : 0;
            }
        } catch (ErrnoException e) {
            hangUp();
        }
    }

    private int awaitOutput(byte[] into) throws ErrnoException {
        try {
            return Io.read(pty.master(), into, ChronoUnit.FOREVER.getDuration());
        } catch (ErrnoException.Canceled commandEnded) {
            return 0;
        }
    }

    /** Nobody reads any more, which the command learns as a terminal's user would tell it. */
    private void hangUp() {
        try {
            if (!ended) {
                Signals.kill(Processes.getpid(), Signal.HUP);
            }
        } catch (ErrnoException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits until what the command wrote last is shown. */
    void drain(Duration patience) {
        ended = true;
        output.interrupt();
        try {
            output.join(patience);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    void restoreTerminal() throws ErrnoException {
        if (raw != null) {
            raw.close();
        }
    }

    @Override
    public void close() throws ErrnoException {
        ended = true;
        try (pty) {
            restoreTerminal();
        }
    }
}
