package dev.ferrule.samples.cp;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.samples.cli.Report;
import dev.ferrule.samples.progress.Progress;
import dev.ferrule.samples.progress.Task;
import java.io.File;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * The command line of {@code cp}: works out where the copy goes, and refuses what would do harm.
 */
@Command(
        name = "cp",
        description =
                "Copy as cp -a does: with metadata, links and holes, by reflink where it can.")
public final class Cp implements Callable<Integer> {
    @Option(
            names = {"-r", "-R", "--recursive"},
            description = "Copy a directory and all in it.")
    boolean recursive;

    @Parameters(
            index = "0",
            paramLabel = "SRC",
            description = "What to copy. A symbolic link is copied as one.")
    String source = "";

    @Parameters(
            index = "1",
            paramLabel = "DST",
            description = "The copy's path, or a directory to put it in.")
    String destination = "";

    @Override
    public Integer call() {
        var report = new Report("ferrule cp");
        try (var progress = Progress.start("cp", "entries")) {
            copy(report, progress.root());
        } catch (ErrnoException e) {
            report.error("cannot copy '" + source + "' to", destination, e);
        } catch (Refusal refusal) {
            report.error(String.valueOf(refusal.getMessage()));
        }
        return report.status();
    }

    private void copy(Report report, Task progress) throws ErrnoException, Refusal {
        Stat from;
        try {
            from = Fs.lstat(source);
        } catch (ErrnoException e) {
            report.error("cannot stat", source, e);
            return;
        }
        boolean directory = from.type() == FileType.DIRECTORY;
        if (directory && !recursive) {
            throw new Refusal("-r not specified; omitting directory '" + source + "'");
        }
        String target = target(directory);
        Optional<Stat> there = directory ? Optional.empty() : followed(target);
        if (there.isPresent()
                && followed(source).filter(there.get()::isSameFile).isPresent()
                && (from.type() != FileType.SYMLINK
                        || Fs.lstat(target).type() != FileType.SYMLINK
                        || leadsThrough(target))) {
            throw Refusal.sameFile(source, target);
        }
        // As in cp, a link that is named as the destination is written through.
        if (from.type() == FileType.REGULAR && there.isEmpty() && Fs.tryLstat(target).isPresent()) {
            throw new Refusal("not writing through the dangling link '" + target + "'");
        }
        if (from.type() == FileType.REGULAR
                && there.isPresent()
                && (there.get().nlink() > 1 || Fs.lstat(target).type() == FileType.SYMLINK)) {
            try (Fd in = Fs.open(source, OpenFlags.RDONLY);
                    Fd out = Fs.open(target, OpenFlags.WRONLY)) {
                Overwriting.overwrite(in, out, from, source, target, progress);
            }
            return;
        }
        try (Fd parent = Fs.open(parentOf(target), Destination.HANDLE)) {
            if (directory && Destination.isAtOrBelow(parent, from)) {
                throw Refusal.intoItself(source, target);
            }
            new TreeCopy(report, progress, source, target).run(parent, nameOf(target));
        }
    }

    private String target(boolean directory) throws ErrnoException {
        // stat, because "missing/" can name a new directory but never a new file.
        Optional<Stat> there =
                destination.isEmpty() || (destination.endsWith("/") && !directory)
                        ? Optional.of(Fs.stat(destination))
                        : followed(destination);
        if (there.isEmpty() || there.get().type() != FileType.DIRECTORY) {
            return destination;
        }
        String name = nameOf(source);
        return destination
                + (destination.endsWith("/") ? "" : "/")
                + (name.equals("..") ? "." : name);
    }

    /** Whether the source, a link, points at the target, which would then be a link to itself. */
    private boolean leadsThrough(String target) throws ErrnoException {
        String text = Fs.readlink(source);
        return Fs.lstat(text.startsWith("/") ? text : parentOf(source) + "/" + text)
                .isSameFile(Fs.lstat(target));
    }

    private static Optional<Stat> followed(String path) throws ErrnoException {
        try {
            return Fs.tryStat(path);
        } catch (ErrnoException.SymLinkLoop e) {
            return Optional.empty();
        }
    }

    private static String nameOf(String path) {
        String trimmed = path.replace(File.separatorChar, '/').replaceFirst("/+\\z", "");
        return trimmed.isEmpty() ? "." : trimmed.substring(trimmed.lastIndexOf('/') + 1);
    }

    private static String parentOf(String path) {
        String trimmed = path.replace(File.separatorChar, '/').replaceFirst("/+\\z", "");
        int slash = trimmed.lastIndexOf('/');
        return slash >= 0 ? trimmed.substring(0, slash + 1) : trimmed.isEmpty() ? "/" : ".";
    }
}
