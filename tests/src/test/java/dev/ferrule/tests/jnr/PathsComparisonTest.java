package dev.ferrule.tests.jnr;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Shell.sh;
import static dev.ferrule.tests.jnr.Peer.PEER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Access;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.fs.TimeUpdate;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.Whence;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.ToIntFunction;
import jnr.posix.FileStat;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The same calls through jnr-posix and through Ferrule, each in a tree of its own. */
class PathsComparisonTest {
    private static final List<String> NAMES =
            List.of("a", "b", "c", "a/a", "a/b", "b/a", "a/a/a", "a/", "a/..", "n".repeat(300));
    private static final List<OpenFlags> FLAGS =
            List.of(
                    RDONLY,
                    RDWR,
                    RDWR.or(CREAT),
                    WRONLY.or(CREAT).or(OpenFlags.EXCL),
                    WRONLY.or(OpenFlags.TRUNC),
                    OpenFlags.DIRECTORY,
                    RDWR.or(OpenFlags.NOFOLLOW));

    private interface Ours {
        void call(String a, String b, int n) throws IOException;
    }

    private interface Theirs {
        int call(String a, String b, int n);
    }

    private record Pair(String name, Ours ours, Theirs theirs) {}

    private final List<Object> ourResults = new ArrayList<>();
    private final List<Object> theirResults = new ArrayList<>();

    private final List<Pair> pairs =
            List.of(
                    new Pair(
                            "mkdir",
                            (a, _, n) -> Fs.mkdir(a, 0700 | n),
                            (a, _, n) -> PEER.mkdir(a, 0700 | n)),
                    new Pair(
                            "mkfifo",
                            (a, _, _) -> Fs.mkfifo(a + "p", 0600),
                            (a, _, _) -> PEER.mkfifo(a + "p", 0600)),
                    new Pair("rmdir", (a, _, _) -> Fs.rmdir(a), (a, _, _) -> PEER.rmdir(a)),
                    new Pair("unlink", (a, _, _) -> Fs.unlink(a), (a, _, _) -> PEER.unlink(a)),
                    new Pair(
                            "rename", (a, b, _) -> Fs.rename(a, b), (a, b, _) -> PEER.rename(a, b)),
                    new Pair("link", (a, b, _) -> Fs.link(a, b), (a, b, _) -> PEER.link(a, b)),
                    new Pair(
                            "symlink",
                            (a, _, n) -> Fs.symlink(NAMES.get(n % 3), a),
                            (a, _, n) -> PEER.symlink(NAMES.get(n % 3), a)),
                    new Pair(
                            "chmod",
                            (a, _, n) -> Fs.chmod(a, 0700 | n),
                            (a, _, n) -> PEER.chmod(a, 0700 | n)),
                    new Pair(
                            "chown",
                            (a, _, n) -> Fs.chown(a, -1, n),
                            (a, _, n) -> PEER.chown(a, -1, n)),
                    new Pair(
                            "lchown",
                            (a, _, n) -> Fs.lchown(a, -1, n),
                            (a, _, n) -> PEER.lchown(a, -1, n)),
                    new Pair(
                            "lchmod",
                            (a, _, n) -> Fs.fchmodat(Fd.CWD, a, 0700 | n, AtFlags.SYMLINK_NOFOLLOW),
                            (a, _, n) -> PEER.lchmod(a, 0700 | n)),
                    new Pair(
                            "utimes",
                            (a, _, n) -> {
                                Fs.utimensat(Fd.CWD, a, time(n), time(n), AtFlags.NONE);
                                noteTime(ourResults, a);
                            },
                            (a, _, n) ->
                                    timed(PEER.utimes(a, new long[] {n, 5}, new long[] {n, 5}), a)),
                    new Pair(
                            "lutimes",
                            (a, _, n) -> {
                                Fs.utimensat(Fd.CWD, a, time(n), time(n), AtFlags.SYMLINK_NOFOLLOW);
                                noteTime(ourResults, a, LinkOption.NOFOLLOW_LINKS);
                            },
                            (a, _, n) ->
                                    timed(
                                            PEER.lutimes(a, new long[] {n, 5}, new long[] {n, 5}),
                                            a,
                                            LinkOption.NOFOLLOW_LINKS)),
                    new Pair(
                            "utimensat",
                            (a, _, n) -> {
                                Fs.utimensat(Fd.CWD, a, time(n), time(n), AtFlags.NONE);
                                noteTime(ourResults, a);
                            },
                            (a, _, n) ->
                                    timed(
                                            PEER.utimensat(
                                                    Fd.CWD.number(),
                                                    a,
                                                    new long[] {n, 5000},
                                                    new long[] {n, 5000},
                                                    0),
                                            a)),
                    new Pair(
                            "truncate",
                            (a, _, n) -> Fs.truncate(a, n - 5),
                            (a, _, n) -> PEER.truncate(a, n - 5)),
                    new Pair(
                            "access",
                            (a, _, n) -> Fs.access(a, Access.ofBits(n % 8)),
                            (a, _, n) -> PEER.access(a, n % 8)),
                    new Pair(
                            "stat",
                            (a, _, _) -> note(Fs.stat(a)),
                            (a, _, _) -> peerStat(stat -> PEER.stat(a, stat))),
                    new Pair(
                            "lstat",
                            (a, _, _) -> note(Fs.lstat(a)),
                            (a, _, _) -> peerStat(stat -> PEER.lstat(a, stat))),
                    new Pair(
                            "readlink",
                            (a, _, _) -> ourResults.add(Fs.readlink(a)),
                            (a, _, _) -> peerReadlink(a)),
                    new Pair(
                            "open, write, seek and read",
                            (a, _, n) -> use(a, n),
                            (a, _, n) -> peerUse(a, n)));

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void resultsAndErrnosAgree(long seed, @TempDir Path dir) {
        sh(dir, "mkdir -p ours/t theirs/t");
        var random = new Random(seed);
        Set<Integer> errnos = new HashSet<>();
        for (int i = 0; i < 3000; i++) {
            Pair pair = pairs.get(random.nextInt(pairs.size()));
            String a = NAMES.get(random.nextInt(NAMES.size()));
            String b = NAMES.get(random.nextInt(NAMES.size()));
            int n = random.nextInt(64);

            int theirs =
                    pair.theirs.call(dir + "/theirs/t/" + a, dir + "/theirs/t/" + b, n) < 0
                            ? PEER.errno()
                            : 0;
            ErrnoException ours =
                    catchThrowableOfType(
                            ErrnoException.class,
                            () -> pair.ours.call(dir + "/ours/t/" + a, dir + "/ours/t/" + b, n));

            assertThat(ours == null ? 0 : ours.code())
                    .as("%s %s %s %d", pair.name, a, b, n)
                    .isEqualTo(theirs);
            errnos.add(theirs);
        }

        String list =
                "find . ! -type d -printf '%p %y %m %G %n %s %l\\n' -o -printf '%p %m %G\\n' | sort";
        assertThat(ourResults).isNotEmpty().isEqualTo(theirResults);
        assertThat(sh(dir.resolve("ours"), list)).isEqualTo(sh(dir.resolve("theirs"), list));
        assertThat(errnos).hasSizeGreaterThan(7);
    }

    private static TimeUpdate time(int seconds) {
        return TimeUpdate.to(Instant.ofEpochSecond(seconds, 5000));
    }

    private static void noteTime(List<Object> results, String path, LinkOption... options) {
        try {
            results.add(Files.getLastModifiedTime(Path.of(path), options));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private int timed(int result, String path, LinkOption... options) {
        if (result == 0) {
            noteTime(theirResults, path, options);
        }
        return result;
    }

    private void note(Stat stat) {
        ourResults.add(List.of(stat.mode(), stat.nlink(), stat.gid(), stat.size()));
    }

    private int peerStat(ToIntFunction<FileStat> call) {
        FileStat stat = PEER.allocateStat();
        int result = call.applyAsInt(stat);
        if (result == 0) {
            theirResults.add(
                    List.of(stat.mode(), (long) stat.nlink(), (long) stat.gid(), stat.st_size()));
        }
        return result;
    }

    private int peerReadlink(String path) {
        byte[] target = new byte[64];
        int length = PEER.readlink(path, target, target.length);
        if (length >= 0) {
            theirResults.add(text(Arrays.copyOf(target, length)));
        }
        return length;
    }

    private void use(String path, int n) throws IOException {
        try (Fd fd = Fs.open(path, FLAGS.get(n % FLAGS.size()), 0600)) {
            byte[] buffer = new byte[99];
            Io.pwrite(fd, ascii("text"), n);
            ourResults.add(
                    List.of(
                            Io.lseek(fd, -3, Whence.END),
                            text(Arrays.copyOf(buffer, Io.read(fd, buffer)))));
        }
    }

    private int peerUse(String path, int n) {
        int fd = PEER.open(path, FLAGS.get(n % FLAGS.size()).bits(), 0600);
        if (fd < 0) {
            return fd;
        }
        byte[] buffer = new byte[99];
        long at = PEER.pwrite(fd, ascii("text"), 4, n) < 0 ? -1 : PEER.lseekLong(fd, -3, 2);
        int count = at < 0 ? -1 : PEER.read(fd, buffer, buffer.length);
        int errno = PEER.errno();
        if (count >= 0) {
            theirResults.add(List.of(at, text(Arrays.copyOf(buffer, count))));
        }
        PEER.close(fd);
        PEER.errno(errno);
        return count;
    }
}
