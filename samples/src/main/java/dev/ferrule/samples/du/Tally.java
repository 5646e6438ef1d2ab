package dev.ferrule.samples.du;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.samples.cli.FileId;
import dev.ferrule.samples.cli.Lines;
import dev.ferrule.samples.cli.Report;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

/** Adds findings up, counts each file once, and prints the totals. */
final class Tally {
    /** A directory that is not yet left, and what its parent had come to when it was entered. */
    private record Open(FileId id, int parentPathLength, long parentBytes) {}

    private final Lines out;
    private final Report report;
    private final Unit unit;
    private final boolean summarize;
    private final boolean severalOperands;
    private final InodeSet seen = new InodeSet();
    private final Deque<Open> open = new ArrayDeque<>();
    private final Set<FileId> ancestors = new HashSet<>();
    private final StringBuilder path = new StringBuilder();
    private long bytes;

    /** How deep it is inside a directory that has been counted already. */
    private int skipping;

    Tally(Lines out, Report report, Unit unit, boolean summarize, boolean severalOperands) {
        this.out = out;
        this.report = report;
        this.unit = unit;
        this.summarize = summarize;
        this.severalOperands = severalOperands;
    }

    /** Stops at the largest long, which two sparse files can pass. */
    static long sum(long a, long b) {
        return a + b < 0 ? Long.MAX_VALUE : a + b;
    }

    void add(Finding finding) throws ErrnoException {
        if (skipping > 0) {
            skipping +=
                    finding instanceof Finding.Enter
                            ? 1
                            : finding instanceof Finding.Leave ? -1 : 0;
            return;
        }
        switch (finding) {
            case Finding.Enter directory -> enter(directory);
            case Finding.Leave _ -> leave();
            case Finding.Bytes files -> bytes = sum(bytes, files.bytes());
            case Finding.Shared file -> bytes = sum(bytes, seen.add(file.id()) ? file.bytes() : 0);
            case Finding.RootFile file -> {
                if (seen.add(file.id())) {
                    out.print(unit.format(file.bytes()) + "\t" + file.name());
                }
            }
            case Finding.Inaccessible entry ->
                    complain("cannot access", path + separator() + entry.name(), entry.cause());
            case Finding.Unreadable directory ->
                    complain("cannot read directory", path.toString(), directory.cause());
            default -> throw new IllegalArgumentException("not for the tally: " + finding);
        }
    }

    private void enter(Finding.Enter directory) {
        // A bind mount can put a directory inside itself.
        if ((severalOperands && !seen.add(directory.id())) || !ancestors.add(directory.id())) {
            skipping = 1;
            return;
        }
        open.push(new Open(directory.id(), path.length(), bytes));
        path.append(separator()).append(directory.name());
        bytes = directory.bytes();
    }

    private void leave() throws ErrnoException {
        Open directory = open.pop();
        if (!summarize || open.isEmpty()) {
            out.print(unit.format(bytes) + "\t" + path);
        }
        ancestors.remove(directory.id());
        path.setLength(directory.parentPathLength());
        bytes = open.isEmpty() ? 0 : sum(bytes, directory.parentBytes());
    }

    private String separator() {
        return path.isEmpty() || path.charAt(path.length() - 1) == '/' ? "" : "/";
    }

    private void complain(String what, String where, ErrnoException cause) throws ErrnoException {
        out.flush();
        report.error(what, where, cause);
    }
}
