package dev.ferrule.samples.trace;

import dev.ferrule.linux.process.SyscallStop;
import dev.ferrule.linux.raw.Syscall;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.posix.signal.Signal;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Prints each call, or counts them. */
final class CallLog {
    private static final class Counts {
        long calls;
        long errors;
    }

    private final CallText text;
    private final boolean summary;
    private final Map<String, Counts> counts = new TreeMap<>();
    private SyscallStop.@Nullable Entry entry;
    private String name = "";

    /** The arguments as they were on entry, for a call that doesn't return to show them. */
    private String early = "";

    CallLog(int pid, boolean summary) {
        this.text = new CallText(pid);
        this.summary = summary;
    }

    /** The first call is over before the tracee first stops. */
    void started(List<String> command) throws ErrnoException {
        counts.computeIfAbsent("execve", _ -> new Counts()).calls++;
        print(
                "execve("
                        + text.program()
                        + ", "
                        + command.stream()
                                .map(word -> CallText.quote(PathCodec.encode(word)))
                                .collect(Collectors.joining(", ", "[", "]"))
                        + ") = 0");
    }

    void stopped(SyscallStop stop) throws ErrnoException {
        switch (stop) {
            case SyscallStop.Entry call -> {
                entry = call;
                name =
                        Syscall.name(call.number())
                                .orElse("syscall_0x" + Long.toHexString(call.number()));
                early = summary ? "" : text.arguments(name, call, 0);
            }
            case SyscallStop.Exit exit when entry != null -> {
                Counts of = counts.computeIfAbsent(name, _ -> new Counts());
                of.calls++;
                of.errors += exit.failed() ? 1 : 0;
                if (!summary) {
                    print(
                            name
                                    + "("
                                    + (CallText.fillsBuffer(name)
                                            ? text.arguments(name, entry, exit.result())
                                            : early)
                                    + ") = "
                                    + CallText.result(name, exit));
                }
                entry = null;
            }
            case SyscallStop.Exit _ -> {}
        }
    }

    void signalled(Signal signal) throws ErrnoException {
        print("--- " + signal + " ---");
    }

    void ended(WaitStatus status) throws ErrnoException {
        if (entry != null) {
            print(name + "(" + early + ") = ?");
        }
        print(
                status instanceof WaitStatus.Signaled killed
                        ? "+++ killed by " + killed.signal() + " +++"
                        : "+++ exited with " + status.shellCode() + " +++");
        if (summary) {
            write(row("calls", "errors", "syscall"));
            for (Map.Entry<String, Counts> call :
                    counts.entrySet().stream()
                            .sorted(Comparator.comparingLong(each -> -each.getValue().calls))
                            .toList()) {
                write(row(call.getValue().calls, call.getValue().errors, call.getKey()));
            }
            write(
                    row(
                            counts.values().stream().mapToLong(of -> of.calls).sum(),
                            counts.values().stream().mapToLong(of -> of.errors).sum(),
                            "total"));
        }
    }

    private static String row(Object calls, Object errors, String name) {
        return "%9s %9s %s".formatted(calls, errors.equals(0L) ? "" : errors, name);
    }

    private void print(String line) throws ErrnoException {
        if (!summary) {
            write(line);
        }
    }

    private static void write(String line) throws ErrnoException {
        Io.writeFully(Fd.STDERR, PathCodec.encode(line + "\n"));
    }
}
