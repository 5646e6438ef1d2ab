package dev.ferrule.samples.watch;

import dev.ferrule.linux.event.Inotify;
import dev.ferrule.linux.event.InotifyMask;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Walk;
import dev.ferrule.samples.cli.Report;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A watch on each directory of a tree, and where each of them is now. */
final class WatchedTree {
    private static final InotifyMask MASK =
            Stream.of(
                            InotifyMask.CREATE,
                            InotifyMask.MODIFY,
                            InotifyMask.ATTRIB,
                            InotifyMask.DELETE,
                            InotifyMask.MOVED_FROM,
                            InotifyMask.MOVED_TO,
                            InotifyMask.MOVE_SELF,
                            InotifyMask.ONLYDIR,
                            InotifyMask.DONT_FOLLOW,
                            InotifyMask.EXCL_UNLINK)
                    .reduce(InotifyMask.NONE, InotifyMask::or);

    private final Inotify inotify;
    private final Report report;

    /** Every path of a directory ends in a slash. That also has a link followed at the root. */
    private final String root;

    private final Map<Integer, String> paths = new HashMap<>();
    private final NavigableMap<String, Integer> watches = new TreeMap<>();

    /** Where a scan has met a directory that is known under another path. */
    private final Map<Integer, String> sightings = new HashMap<>();

    /** What a rename has just put another directory in place of. After an exchange it lives on. */
    private List<Integer> displaced = List.of();

    private final int rootWatch;

    WatchedTree(Inotify inotify, String root, Report report) throws ErrnoException {
        this.inotify = inotify;
        this.report = report;
        this.root = root.isEmpty() || root.endsWith("/") ? root : root + "/";
        this.rootWatch = inotify.addWatch(this.root, MASK);
    }

    String root() {
        return root;
    }

    boolean isRoot(int watch) {
        return watch == rootWatch;
    }

    Optional<String> pathOf(int watch) {
        return Optional.ofNullable(paths.get(watch));
    }

    /**
     * Watches a directory and all below it. Returns the entries of those that were not watched yet:
     * they may have been made before any event could tell of them.
     */
    List<String> cover(String top) throws ErrnoException {
        List<String> unseen = new ArrayList<>();
        Deque<Boolean> isNew = new ArrayDeque<>();
        try (Walk walk = Fs.walk(top.equals(root) ? top : top.substring(0, top.length() - 1))) {
            while (advance(walk)) {
                if (walk.step() == Walk.Step.LEAVE) {
                    isNew.pop();
                    continue;
                }
                String path =
                        walk.depth() == 0
                                ? top
                                : walk.path() + (walk.step() == Walk.Step.ENTER ? "/" : "");
                if (!isNew.isEmpty() && isNew.getFirst()) {
                    unseen.add(path);
                }
                if (walk.step() == Walk.Step.ENTER) {
                    try {
                        isNew.push(watch(path));
                    } catch (ErrnoException e) {
                        complain(path, e);
                        walk.skip();
                    }
                }
            }
        }
        return unseen;
    }

    private boolean advance(Walk walk) {
        while (true) {
            try {
                return walk.next();
            } catch (ErrnoException e) {
                complain(walk.path(), e);
            }
        }
    }

    private void complain(String path, ErrnoException e) {
        // What has gone again is told by an event of its own.
        if (e instanceof ErrnoException.NoSpaceLeft) {
            report.error(
                    "cannot watch '"
                            + path
                            + "': the limit fs.inotify.max_user_watches is reached");
        } else if (!(e instanceof ErrnoException.FileNotFound
                || e instanceof ErrnoException.NotDir)) {
            report.error("cannot watch", path, e);
        }
    }

    /** Returns whether the directory is new to the tree. */
    private boolean watch(String path) throws ErrnoException {
        int watch =
                inotify.addWatch(
                        path.equals(root) ? path : path.substring(0, path.length() - 1), MASK);
        // One that is known under another path keeps it until the event of its move is reached.
        boolean isNew = paths.putIfAbsent(watch, path) == null;
        if (isNew) {
            watches.put(path, watch);
        } else if (!path.equals(paths.get(watch))) {
            sightings.put(watch, path);
        }
        return isNew;
    }

    /** Takes a directory and those below it out of the index, and returns their watches. */
    List<Integer> detach(String top) {
        SortedMap<String, Integer> below =
                watches.subMap(top, top.substring(0, top.length() - 1) + (char) ('/' + 1));
        List<Integer> detached = List.copyOf(below.values());
        below.clear();
        return detached;
    }

    /** As {@link #detach}, for the first half of a rename. */
    List<Integer> depart(String top) {
        List<Integer> other = displaced;
        displaced = List.of();
        return !other.isEmpty() && top.equals(paths.get(other.getFirst())) ? other : detach(top);
    }

    /** Returns where a directory was seen that no event has told the arrival of. */
    Optional<String> sighting(List<Integer> detached) {
        return detached.stream().findFirst().map(sightings::get);
    }

    void attach(List<Integer> detached, String oldTop, String newTop) {
        displaced = detached.isEmpty() ? List.of() : detach(newTop);
        for (int watch : detached) {
            sightings.remove(watch);
            pathOf(watch)
                    .ifPresent(old -> {
                        String path = newTop + old.substring(oldTop.length());
                        paths.put(watch, path);
                        watches.put(path, watch);
                    });
        }
    }

    void drop(List<Integer> detached) throws ErrnoException {
        for (int watch : detached) {
            forget(watch);
            try {
                inotify.removeWatch(watch);
            } catch (ErrnoException.InvalidArgument e) {
                // It has ended by itself.
            }
        }
    }

    void forget(int watch) {
        sightings.remove(watch);
        String path = paths.remove(watch);
        if (path != null) {
            watches.remove(path, watch);
        }
    }

    /** Finds every directory afresh, after events were lost. Returns false if the root has gone. */
    boolean recover() throws ErrnoException {
        Set<Integer> stale = new HashSet<>(paths.keySet());
        paths.clear();
        watches.clear();
        cover(root);
        stale.removeAll(paths.keySet());
        drop(List.copyOf(stale));
        return paths.containsKey(rootWatch);
    }
}
