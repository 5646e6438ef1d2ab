package dev.ferrule.samples.cli;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.samples.progress.Progress;

/** Tells a command's errors, one line each on standard error, and remembers its exit status. */
public final class Report {
    private static final int USAGE = 2;

    /** What a shell reports for a program that {@code SIGPIPE} ended. */
    private static final int BROKEN_PIPE = 141;

    private final String command;
    private volatile int status;

    public Report(String command) {
        this.command = command;
    }

    public int status() {
        return status;
    }

    public void error(String message) {
        status = 1;
        String line =
                command
                        + ": "
                        + message.replace("\n", "\\n")
                                .replace("\r", "\\r")
                                .replace("\u001b", "\\e");
        try {
            Progress.above(
                    Fd.STDERR, () -> Io.writeFully(Fd.STDERR, PathCodec.encode(line + "\n")));
        } catch (ErrnoException e) {
            // There is nowhere left to tell it. The status still does.
        }
    }

    /** Tells an error such as {@code cannot read 'a': Permission denied}. */
    public void error(String what, String path, ErrnoException cause) {
        error(what + " '" + path + "': " + cause.errno().strerror());
    }

    /** Tells a mistake in the command line, and returns the status for it. */
    public int usage(String message) {
        error(message + " (see '" + command + " --help')");
        return USAGE;
    }

    /** Tells the error that ends the command, and returns the status for it. */
    public int fatal(ErrnoException e) {
        if (e instanceof ErrnoException.BrokenPipe) {
            return BROKEN_PIPE;
        }
        error(e.getMessage());
        return status;
    }
}
