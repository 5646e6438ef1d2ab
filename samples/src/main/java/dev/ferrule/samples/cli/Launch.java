package dev.ferrule.samples.cli;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.signal.Signal;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Starts a user's command as a shell would. */
public final class Launch {
    private static final int CANNOT_START = 125;
    private static final int CANNOT_RUN = 126;
    private static final int NOT_FOUND = 127;

    /** The signals that are meant for the command when they are sent to this process. */
    public static final Set<Signal> PASSED_ON =
            Set.of(
                    Signal.HUP,
                    Signal.INT,
                    Signal.QUIT,
                    Signal.TERM,
                    Signal.USR1,
                    Signal.ALRM,
                    Signal.WINCH);

    /** Applies a command's options. */
    public interface Setup {
        Spawn apply(Spawn spawn);
    }

    private Launch() {}

    /** A file that is no program is given to the shell. */
    public static Child start(List<String> command, Setup setup) throws ErrnoException {
        try {
            return setup.apply(Spawn.of(command)).start();
        } catch (ErrnoException e) {
            if (e.errno() != Errno.ENOEXEC || e.path() == null) {
                throw e;
            }
            return setup.apply(
                            Spawn.of(
                                    Stream.concat(
                                                    Stream.of("/bin/sh", e.path()),
                                                    command.stream().skip(1))
                                            .toList()))
                    .start();
        }
    }

    /** Tells why a command didn't start, and returns the status for that. */
    public static int failed(Report report, ErrnoException e) {
        report.error(e.getMessage());
        return !e.call().equals("execve")
                ? CANNOT_START
                : e.errno() == Errno.ENOENT ? NOT_FOUND : CANNOT_RUN;
    }
}
