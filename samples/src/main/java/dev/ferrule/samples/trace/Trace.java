package dev.ferrule.samples.trace;

import dev.ferrule.linux.process.TraceOptions;
import dev.ferrule.linux.process.Tracee;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.posix.signal.SignalInfo;
import dev.ferrule.posix.signal.SignalQueue;
import dev.ferrule.samples.cli.CallerEnvironment;
import dev.ferrule.samples.cli.Launch;
import dev.ferrule.samples.cli.Report;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line of {@code trace}, and its loop. */
@Command(
        name = "trace",
        description =
                "Print the system calls of a command's first thread on standard error, as strace does.")
public final class Trace implements Callable<Integer> {
    @Option(names = "-c", description = "Print only how often each call was made and failed.")
    boolean count;

    @Parameters(arity = "1..*", paramLabel = "CMD", description = "The command and its arguments.")
    List<String> command = new ArrayList<>();

    @Override
    public Integer call() throws ErrnoException {
        Map<String, String> environment = CallerEnvironment.read();
        try (SignalQueue signals = Launch.takeSignals()) {
            Child child;
            try {
                child =
                        Launch.start(
                                command, spawn -> spawn.environment(environment).traced().start());
            } catch (ErrnoException e) {
                return Launch.failed(new Report("ferrule trace"), e);
            }
            try (child) {
                Thread.ofPlatform().daemon().start(() -> passOn(signals, child));
                var log = new CallLog(child.pid(), count);
                log.started(command);
                WaitStatus end = follow(Tracee.of(child.pid()), log);
                log.ended(end);
                return end.shellCode();
            }
        }
    }

    private static void passOn(SignalQueue signals, Child child) {
        try {
            while (true) {
                SignalInfo info = signals.read(ChronoUnit.FOREVER.getDuration());
                if (!info.isFromKernel()) {
                    child.kill(info.signal());
                }
            }
        } catch (ErrnoException e) {
            // The queue is closed, since the command has ended.
        }
    }

    private static WaitStatus follow(Tracee tracee, CallLog log) throws ErrnoException {
        boolean first = true;
        while (true) {
            WaitStatus status = tracee.waitFor();
            if (!(status instanceof WaitStatus.Traced stop)) {
                return status;
            }
            try {
                if (first) {
                    tracee.setOptions(TraceOptions.EXITKILL.or(TraceOptions.TRACEEXEC));
                } else if (stop.syscall()) {
                    log.stopped(tracee.syscall().orElseThrow());
                } else if (stop.event() == 0 && tracee.signalInfo().isPresent()) {
                    log.signalled(stop.signal());
                    tracee.resumeToSyscall(stop.signal());
                    continue;
                }
                first = false;
                tracee.resumeToSyscall();
            } catch (ErrnoException.ProcessNotFound e) {
                // It was killed while it was stopped, and the next wait tells.
            }
        }
    }
}
