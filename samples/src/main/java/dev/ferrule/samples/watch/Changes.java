package dev.ferrule.samples.watch;

import dev.ferrule.linux.event.InotifyEvent;
import dev.ferrule.linux.event.InotifyMask;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.samples.cli.Lines;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns events into lines, and keeps the watches in step with the tree. */
final class Changes {
    /** The kernel queues both halves of a rename in one go, so few events can come between. */
    private static final int MOST_BETWEEN = 16;

    /** The first half of a rename. */
    private record Departure(int cookie, String path, List<Integer> watches) {}

    private final WatchedTree tree;
    private final Lines out;

    /** What a scan has told as made. Its own event may still come, and must not tell it again. */
    private final Set<String> scanned = new HashSet<>();

    /**
     * Events of other threads can come between the halves of a rename. They wait here for their
     * turn.
     */
    private final List<InotifyEvent> between = new ArrayList<>();

    private @Nullable Departure departure;
    private boolean over;

    Changes(WatchedTree tree, Lines out) {
        this.tree = tree;
        this.out = out;
    }

    void begin() throws ErrnoException {
        tree.cover(tree.root());
        print("watching " + tree.root());
    }

    boolean isOver() {
        return over;
    }

    /** With no event waiting, none can repeat what a scan has told. */
    void caughtUp() {
        if (departure == null) {
            scanned.clear();
        }
    }

    boolean awaitsPair() {
        return departure != null;
    }

    void add(InotifyEvent event) throws ErrnoException {
        if (departure == null) {
            tell(event);
        } else if (event.cookie() == departure.cookie() && pathOf(event).isPresent()) {
            String path = pathOf(event).get();
            print("move " + departure.path() + " -> " + path);
            tree.attach(departure.watches(), departure.path(), path);
            scanned.remove(path);
            cover(path);
            resume();
        } else {
            between.add(event);
            if (between.size() > MOST_BETWEEN) {
                giveUpPair();
            }
        }
    }

    /** What was renamed with no second half has left the tree. */
    void giveUpPairs() throws ErrnoException {
        while (departure != null) {
            giveUpPair();
        }
    }

    private void giveUpPair() throws ErrnoException {
        Departure gone = Objects.requireNonNull(departure);
        print("delete " + gone.path());
        // It may have gone into a directory that was not watched yet.
        Optional<String> seen = tree.sighting(gone.watches());
        tree.drop(gone.watches());
        if (seen.isPresent()) {
            cover(seen.get());
        }
        resume();
    }

    private void resume() throws ErrnoException {
        List<InotifyEvent> waiting = List.copyOf(between);
        between.clear();
        departure = null;
        for (InotifyEvent event : waiting) {
            add(event);
        }
    }

    private Optional<String> pathOf(InotifyEvent event) {
        return tree.pathOf(event.watch())
                .map(dir ->
                        dir + event.name() + (event.mask().contains(InotifyMask.ISDIR) ? "/" : ""));
    }

    private void tell(InotifyEvent event) throws ErrnoException {
        InotifyMask mask = event.mask();
        if (event.isOverflow()) {
            print("overflow");
            scanned.clear();
            over |= !tree.recover();
        } else if (tree.isRoot(event.watch())
                && (mask.contains(InotifyMask.IGNORED) || mask.contains(InotifyMask.MOVE_SELF))) {
            print("delete " + tree.root());
            over = true;
        } else if (mask.contains(InotifyMask.IGNORED)) {
            tree.forget(event.watch());
        } else if (!event.name().isEmpty() && pathOf(event).isPresent()) {
            tellOfEntry(event, pathOf(event).get());
        }
    }

    private void tellOfEntry(InotifyEvent event, String path) throws ErrnoException {
        InotifyMask mask = event.mask();
        boolean toldAlready = scanned.remove(path);
        if (mask.contains(InotifyMask.CREATE) || mask.contains(InotifyMask.MOVED_TO)) {
            if (!toldAlready) {
                print("create " + path);
            }
            cover(path);
        } else if (mask.contains(InotifyMask.MOVED_FROM)) {
            departure =
                    new Departure(
                            event.cookie(),
                            path,
                            path.endsWith("/") ? tree.depart(path) : List.of());
        } else {
            print(
                    (mask.contains(InotifyMask.DELETE)
                                    ? "delete "
                                    : mask.contains(InotifyMask.MODIFY) ? "modify " : "attrib ")
                            + path);
        }
    }

    private void cover(String path) throws ErrnoException {
        for (String unseen : path.endsWith("/") ? tree.cover(path) : List.<String>of()) {
            scanned.add(unseen);

            print("create " + unseen);
        }
    }

    private void print(String line) throws ErrnoException {
        if (!over) {
            out.print(line.replace("\\", "\\\\").replace("\n", "\\n"));
        }
    }
}
