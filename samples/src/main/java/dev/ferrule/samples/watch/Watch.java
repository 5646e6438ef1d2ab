package dev.ferrule.samples.watch;

import dev.ferrule.linux.event.Inotify;
import dev.ferrule.linux.event.InotifyEvent;
import dev.ferrule.linux.event.InotifyFlags;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Io;
import dev.ferrule.samples.cli.Lines;
import dev.ferrule.samples.cli.Report;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The command line of {@code watch}. */
@Command(
        name = "watch",
        description = {
            "Print the changes in a tree as they happen, new subdirectories included.",
            "Lines: create|modify|attrib|delete PATH, move OLD -> NEW, overflow."
        })
public final class Watch implements Callable<Integer> {
    /** How long the first half of a rename waits for its second, before it counts as a removal. */
    private static final Duration PAIRING = Duration.ofMillis(50);

    @Parameters(
            paramLabel = "DIR",
            description = "The tree. It is followed until it is moved or removed.")
    String root = "";

    @Override
    public Integer call() throws ErrnoException {
        var report = new Report("ferrule watch");
        try (Inotify inotify = Inotify.create(InotifyFlags.NONE);
                var out = new Lines()) {
            var changes = new Changes(new WatchedTree(inotify, root, report), out);
            changes.begin();
            while (!changes.isOver()) {
                if (Io.ioctlReadable(inotify.fd()) == 0) {
                    changes.caughtUp();
                }
                out.flush();
                try {
                    for (InotifyEvent event :
                            changes.awaitsPair() ? inotify.read(PAIRING) : inotify.read()) {
                        changes.add(event);
                    }
                } catch (ErrnoException.TimedOut e) {
                    changes.giveUpPairs();
                }
            }
        }
        return report.status();
    }
}
