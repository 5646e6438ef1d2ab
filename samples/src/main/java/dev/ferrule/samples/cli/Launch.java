package dev.ferrule.samples.cli;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.signal.Disposition;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.SignalQueue;
import dev.ferrule.posix.signal.Signals;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Starts a user's command as a shell would. */
public final class Launch {
    private static final int CANNOT_START = 125;
    private static final int CANNOT_RUN = 126;
    private static final int NOT_FOUND = 127;

    /** The signals that are meant for the command when they are sent to this process. */
    private static final Set<Signal> PASSED_ON =
            Set.of(
                    Signal.HUP,
                    Signal.INT,
                    Signal.QUIT,
                    Signal.TERM,
                    Signal.USR1,
                    Signal.USR2,
                    Signal.ALRM,
                    Signal.WINCH);

    /** Starts a child. */
    public interface Starter {
        Child start(Spawn spawn) throws ErrnoException;
    }

    private Launch() {}

    /** Takes those, except any that the caller has had ignored, as nohup does. */
    public static SignalQueue takeSignals(Signal... more) throws ErrnoException {
        Set<Signal> wanted = new HashSet<>(PASSED_ON);
        wanted.removeAll(ignored());
        wanted.addAll(List.of(more));
        // Without the launcher the JVM keeps this one.
        if (System.getProperty("ferrule.environment") == null) {
            wanted.remove(Signal.USR2);
        }
        return Signals.queue(wanted);
    }

    private static List<Signal> ignored() throws ErrnoException {
        List<Signal> ignored = new ArrayList<>();
        for (Signal signal : PASSED_ON) {
            if (Signals.sigaction(signal) == Disposition.IGNORE) {
                ignored.add(signal);
            }
        }
        return ignored;
    }

    /**
     * The launcher lists the descriptors that the caller left open, which the JVM's own can't be
     * told from.
     */
    private static Spawn inheriting(List<String> command) throws ErrnoException {
        Spawn spawn = Spawn.of(command);
        ignored().forEach(spawn::ignore);
        Pattern.compile("\\d+")
                .matcher(System.getProperty("ferrule.descriptors", ""))
                .results()
                .map(match -> Integer.parseInt(match.group()))
                .forEach(number -> spawn.fd(number, Fd.borrow(number)));
        return spawn;
    }

    /** A file that is no program is given to the shell. */
    public static Child start(List<String> command, Starter starter) throws ErrnoException {
        try {
            return starter.start(inheriting(command));
        } catch (ErrnoException e) {
            if (e.errno() != Errno.ENOEXEC || e.path() == null) {
                throw e;
            }
            return starter.start(
                    inheriting(
                            Stream.concat(Stream.of("/bin/sh", e.path()), command.stream().skip(1))
                                    .toList()));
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
