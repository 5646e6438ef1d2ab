package dev.ferrule.benchmarks;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Times {@code du -s} on a million cached entries, from the launcher's start, in a 64 MB heap. */
final class DuReport {
    private static final int TURNS = 7;

    /** How many entries a directory has at each level. Those of the last are files. */
    private record Shape(String name, List<Integer> widths) {}

    private DuReport() {}

    static void run(Path root) throws IOException, InterruptedException {
        Table.head("Tree", "GNU du, ms", "Ferrule, ms", "Ferrule / GNU du");
        for (Shape shape :
                List.of(
                        new Shape("100 files a directory", List.of(100, 100, 100)),
                        new Shape("9 files a directory", List.of(10, 10, 10, 10, 10, 9)),
                        new Shape("one directory", List.of(1_000_000)))) {
            String tree = Fs.mkdtemp(System.getProperty("java.io.tmpdir") + "/du-XXXXXX");
            try {
                grow(tree, shape.widths());
                compare(root, shape, tree);
            } finally {
                Fs.removeTree(tree);
            }
        }
    }

    private static void grow(String dir, List<Integer> widths) throws ErrnoException {
        for (int i = 0; i < widths.getFirst(); i++) {
            String path = dir + "/entry-" + i;
            if (widths.size() == 1) {
                Fs.mknod(path, FileType.REGULAR, 0644, 0);
            } else {
                Fs.mkdir(path, 0755);
                grow(path, widths.subList(1, widths.size()));
            }
        }
    }

    private static void compare(Path root, Shape shape, String tree)
            throws IOException, InterruptedException {
        var gnu = new ProcessBuilder("du", "-s", tree);
        var ferrule = new ProcessBuilder(root.resolve("ferrule").toString(), "du", "-s", tree);
        ferrule.environment().put("FERRULE_JAVA_OPTS", "-Xmx64m");
        if (!Programs.run(ferrule).output().equals(Programs.run(gnu).output())) {
            throw new IOException("the two disagree about " + tree);
        }
        Programs.run(new ProcessBuilder("sync", "--file-system", tree));
        var theirs = new Samples();
        var ours = new Samples();
        for (int turn = 0; turn < TURNS; turn++) {
            theirs.add(Programs.run(gnu).millis());
            ours.add(Programs.run(ferrule).millis());
        }
        Table.row(
                shape.name(),
                Math.round(theirs.median()),
                Math.round(ours.median()),
                ours.over(theirs).spread());
    }
}
