package dev.ferrule.samples.du;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.samples.cli.FileId;
import dev.ferrule.samples.cli.Lines;
import dev.ferrule.samples.cli.Report;
import dev.ferrule.samples.progress.Progress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line of {@code du}. */
@Command(name = "du", description = "Show disk usage as GNU du does, on all cores.")
public final class Du implements Callable<Integer> {
    @Option(
            names = {"-s", "--summarize"},
            description = "Print only a total for each PATH.")
    boolean summarize;

    @Option(
            names = {"-x", "--one-file-system"},
            description = "Stay on the file system of each PATH.")
    boolean oneFileSystem;

    @Parameters(
            paramLabel = "PATH",
            description = "What to measure; the working directory by default.")
    List<String> paths = new ArrayList<>();

    private boolean apparent;
    private Unit unit = Unit.KIBIBYTES;

    // Methods, because of -b and -h the later one chooses the unit.
    @Option(
            names = {"-b", "--bytes"},
            description = "Print apparent sizes, in bytes.")
    void bytes(boolean given) {
        apparent |= given;
        unit = given ? Unit.BYTES : unit;
    }

    @Option(
            names = {"-h", "--human-readable"},
            description = "Print sizes such as 1.5K and 234M.")
    void human(boolean given) {
        unit = given ? Unit.HUMAN : unit;
    }

    @Override
    public Integer call() throws ErrnoException, InterruptedException {
        List<String> roots =
                paths.isEmpty() ? List.of(".") : paths.stream().map(Du::trimSlashes).toList();
        var report = new Report("ferrule du");
        try (var progress = Progress.start("du", "entries");
                var out = new Lines();
                var crew =
                        new Crew(
                                new Scan.Settings(
                                        apparent,
                                        oneFileSystem,
                                        identities(roots),
                                        progress.root()))) {
            var tally = new Tally(out, report, unit, summarize, roots.size() > 1);
            for (String root : roots) {
                crew.scan(root, tally);
                out.flush();
            }
        }
        return report.status();
    }

    /** GNU du keeps one of several trailing slashes, and both of {@code //}. */
    private static String trimSlashes(String path) {
        int end = path.length();
        while (path.length() > 2 && end > 1 && path.startsWith("//", end - 2)) {
            end--;
        }
        return path.substring(0, end);
    }

    private static Set<FileId> identities(List<String> roots) {
        Set<FileId> identities = new HashSet<>();
        for (String root : roots.size() > 1 ? roots : List.<String>of()) {
            try {
                identities.add(FileId.of(Fs.lstat(root)));
            } catch (ErrnoException e) {
                // The scan meets it again, and reports it in its turn.
            }
        }
        return identities;
    }
}
