package dev.ferrule.samples.doctor;

import dev.ferrule.linux.process.PerfCounter;
import dev.ferrule.linux.process.PerfEvent;
import dev.ferrule.linux.process.PerfFlags;
import dev.ferrule.linux.process.Tracee;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.posix.raw.Abi;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.SignalQueue;
import dev.ferrule.posix.signal.Signals;
import dev.ferrule.posix.term.Pty;
import dev.ferrule.posix.term.Term;
import dev.ferrule.posix.term.WinSize;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** The trials of processes, signals and terminals. */
final class ProcessFeatures {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private ProcessFeatures() {}

    static List<Feature> all() {
        return List.of(
                new Feature("spawn", ProcessFeatures::spawn),
                new Feature("signal handlers", ProcessFeatures::signals),
                new Feature("pseudo-terminals", ProcessFeatures::pty),
                new Feature("ptrace", ProcessFeatures::ptrace),
                new Feature("software counters", () -> counts(PerfCounter.TASK_CLOCK)),
                new Feature("hardware counters", () -> counts(PerfCounter.INSTRUCTIONS)));
    }

    private static boolean spawn() throws ErrnoException {
        Spawn shell =
                Abi.platform().startsWith("windows")
                        ? Spawn.of("cmd", "/c", "exit", "7")
                        : Spawn.of("/bin/sh", "-c", "exit 7");
        try (Child child = shell.start()) {
            return child.waitFor(PATIENCE).shellCode() == 7;
        }
    }

    private static boolean signals() throws ErrnoException {
        try (SignalQueue queue = Signals.queue(Set.of(Signal.URG))) {
            Signals.raise(Signal.URG);
            return queue.read(PATIENCE).signal().equals(Signal.URG);
        }
    }

    private static boolean pty() throws ErrnoException {
        try (Pty pty = Term.openpty(new WinSize(24, 80))) {
            return Term.isatty(pty.slave());
        }
    }

    private static boolean ptrace() throws ErrnoException {
        try (Child child = Spawn.of("/bin/sh", "-c", "").traced().start()) {
            Tracee tracee = Tracee.of(child.pid());
            return tracee.waitFor() instanceof WaitStatus.Traced && tracee.stackPointer() != 0;
        }
    }

    private static boolean counts(PerfCounter counter) throws ErrnoException {
        try (PerfEvent event =
                PerfEvent.open(counter, 0, PerfFlags.EXCLUDE_KERNEL.or(PerfFlags.EXCLUDE_HV))) {
            return event.read() > 0;
        }
    }
}
