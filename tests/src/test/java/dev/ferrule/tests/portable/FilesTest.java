package dev.ferrule.tests.portable;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.random;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Access;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Dir;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.fs.TimeUpdate;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.LockType;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.process.Child;
import dev.ferrule.testing.Background;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FilesTest {
    private static final OpenFlags DIRECTORY = RDONLY.or(OpenFlags.DIRECTORY);

    @TempDir Path dir;

    private Path file(String name, String contents) throws IOException {
        return Files.writeString(dir.resolve(name), contents);
    }

    @Test
    void readsWritesAndSeeks() throws IOException {
        try (Fd file = Fs.open(dir.resolve("a"), RDWR.or(CREAT))) {
            Io.writeFully(file, ascii("hello world"));
            assertThat(Io.lseek(file, -5, Whence.END)).isEqualTo(6);
            Io.pwriteFully(file, ascii("J"), 0);
            byte[] two = new byte[2];
            Io.preadFully(file, two, 1);
            assertThat(text(two)).isEqualTo("el");
            assertThat(text(Io.readAll(file))).isEqualTo("world");
            assertThat(Io.pread(file, two, 100)).isZero();
            assertFails(Errno.EINVAL, () -> Io.lseek(file, -1, Whence.SET));
            Fs.ftruncate(file, 5);
            Fs.fsync(file);
        }
        assertThat(dir.resolve("a")).hasContent("Jello");
    }

    @Test
    void appendsTruncatesAndKeepsToTheAccessMode() throws IOException {
        Path path = file("a", "one");
        try (Fd out = Fs.open(path, WRONLY.or(OpenFlags.APPEND));
                Fd in = Fs.open(path, RDONLY)) {
            Io.lseek(out, 0, Whence.SET);
            Io.writeFully(out, ascii("two"));
            assertFails(Errno.EBADF, () -> Io.read(out, new byte[1]));
            assertFails(Errno.EBADF, () -> Io.write(in, new byte[1]));
        }
        assertThat(path).hasContent("onetwo");
        Fs.open(path, WRONLY.or(OpenFlags.TRUNC)).close();
        assertThat(path).isEmptyFile();
    }

    @Test
    void movesLargeAndScatteredBuffers() throws IOException {
        byte[] data = random(3 << 20);
        try (Fd file = Fs.open(dir.resolve("a"), RDWR.or(CREAT));
                Fd copy = Fs.open(dir.resolve("b"), WRONLY.or(CREAT));
                Arena arena = Arena.ofConfined()) {
            Io.writev(
                    file,
                    MemorySegment.ofArray(ascii("ab")),
                    arena.allocateFrom("cd").asSlice(0, 2));
            MemorySegment[] parts = {arena.allocate(1), MemorySegment.ofArray(new byte[3])};
            assertThat(Io.preadv(file, parts, 0)).isEqualTo(4);
            assertThat(text(parts[0]) + "," + text(parts[1])).isEqualTo("a,bcd");
            Io.pwriteFully(file, data, 0);
            assertThat(Io.copyFileRangeFully(file, 0, copy, 0, Long.MAX_VALUE))
                    .isEqualTo(data.length);
        }
        assertThat(Files.readAllBytes(dir.resolve("b"))).isEqualTo(data);
    }

    @Test
    void aDuplicateSharesThePositionAndOutlivesTheOriginal() throws IOException {
        Fd first = Fs.open(file("a", "abc"), RDONLY);
        try (Fd second = Io.dup(first)) {
            Io.read(first, new byte[1]);
            first.close();
            assertThat(text(Io.readAll(second))).isEqualTo("bc");
            assertFails(Errno.EBADF, () -> Io.readAll(first));
        }
    }

    @Test
    void failuresHaveTheSameTypes() throws IOException {
        Path file = file("a", "");
        assertThatExceptionOfType(ErrnoException.FileNotFound.class)
                .isThrownBy(() -> Fs.open(dir.resolve("no/such"), RDONLY))
                .withMessageEndingWith("No such file or directory (ENOENT)");
        assertFails(Errno.ENOENT, () -> Fs.stat(""));
        assertFails(Errno.EEXIST, () -> Fs.open(file, WRONLY.or(CREAT).or(OpenFlags.EXCL)));
        assertFails(Errno.EEXIST, () -> Fs.mkdir(file, 0755));
        assertFails(Errno.EISDIR, () -> Fs.open(dir, WRONLY));
        assertFails(Errno.EISDIR, () -> Fs.unlink(dir));
        assertFails(Errno.ENOTDIR, () -> Fs.open(file, DIRECTORY));
        assertFails(Errno.ENOTDIR, () -> Fs.rmdir(file));
        assertFails(Errno.ENOTEMPTY, () -> Fs.rmdir(dir));
        assertFails(Errno.EINVAL, () -> Fs.readlink(file));
        assertFails(Errno.EINVAL, () -> Fs.stat("a\0b"));
        assertFails(Errno.ENAMETOOLONG, () -> Fs.stat(dir + "/" + "n".repeat(256)));
        assertThat(Fs.tryStat(dir.resolve("none"))).isEmpty();
        assertThat(Fs.tryOpen(file + "/below", RDONLY)).isEmpty();
        assertThat(Fs.tryAccess(dir.resolve("none"), Access.R_OK)).isFalse();
        assertThat(Fs.tryAccess(file, Access.W_OK)).isTrue();
    }

    @Test
    void eachThreadSeesItsOwnError() throws IOException {
        Path file = file("a", "");
        Background<Boolean> other =
                Background.start(() -> {
                    for (int i = 0; i < 300; i++) {
                        assertFails(Errno.EEXIST, () -> Fs.mkdir(file, 0755));
                    }
                    return true;
                });
        for (int i = 0; i < 300; i++) {
            assertFails(Errno.ENOENT, () -> Fs.chdir(dir.resolve("none")));
            if (i % 100 == 0) {
                System.gc();
            }
        }
        assertThat(other.join()).isTrue();
    }

    @Test
    void statAgreesWithTheJdk() throws IOException {
        Path path = file("a", "12345");
        Instant time = Instant.parse("2001-02-03T04:05:06.789Z");
        Fs.utimensat(Fd.CWD, path, TimeUpdate.to(time), TimeUpdate.to(time), AtFlags.NONE);
        Fs.chmod(path, 0444);
        Stat stat = Fs.stat(path);
        assertThat(
                        List.of(
                                stat.type(),
                                stat.size(),
                                stat.nlink(),
                                stat.mtime(),
                                stat.permissions()))
                .containsExactly(FileType.REGULAR, 5L, 1L, time, 0444);
        assertThat(Files.getLastModifiedTime(path).toInstant()).isEqualTo(time);
        assertThat(Fs.stat(dir).type()).isEqualTo(FileType.DIRECTORY);
        assertThat(Fs.stat(dir).isSameFile(stat)).isFalse();
        assertThat(Fs.statvfs(dir).blocks()).isPositive();
        Fs.unlink(path);
        assertThat(path).doesNotExist();
    }

    @Test
    void worksRelativeToADirectoryAndInTheZForms() throws IOException {
        try (Fd top = Fs.open(dir, DIRECTORY);
                Arena arena = Arena.ofConfined()) {
            Fs.mkdiratZ(top, arena.allocateFrom("sub"), 0755);
            try (Fd sub = Fs.openat(top, "./sub/", DIRECTORY);
                    Fd file = Fs.openatZ(sub, arena.allocateFrom("a"), WRONLY.or(CREAT))) {
                Io.writeFully(file, ascii("x"));
                assertThat(Fs.fstatat(sub, "..", AtFlags.NONE).isSameFile(Fs.fstat(top))).isTrue();
                assertThat(Path.of(Fs.getFdPath(file)))
                        .isEqualTo(dir.resolve("sub/a").toRealPath());
                assertFails(Errno.ENOTDIR, () -> Fs.openat(file, "x", RDONLY));
            }
            Fs.renameat(top, "sub/a", top, "b");
            Fs.linkat(top, "b", top, "sub/c", AtFlags.NONE);
            assertThat(Files.isSameFile(dir.resolve("b"), dir.resolve("sub/c"))).isTrue();
            assertThat(Fs.statZ(arena.allocateFrom(dir + "/b")).nlink()).isEqualTo(2);
            assertFails(Errno.EEXIST, () -> Fs.linkat(top, "b", top, "sub/c", AtFlags.NONE));
            Fs.unlinkat(top, "sub/c", AtFlags.NONE);
            Fs.unlinkatZ(top, arena.allocateFrom("sub"), AtFlags.REMOVEDIR);
        }
        assertThat(dir.toFile().list()).containsExactly("b");
    }

    @Test
    void renameReplacesOnlyItsOwnKind() throws IOException {
        Path sub = Files.createDirectory(dir.resolve("sub"));
        Fs.rename(file("a", "new"), file("b", "old"));
        assertFails(Errno.EISDIR, () -> Fs.rename(dir.resolve("b"), sub));
        assertFails(Errno.ENOTDIR, () -> Fs.rename(sub, dir.resolve("b")));
        assertThat(dir.resolve("b")).hasContent("new");
        assertThat(dir.resolve("a")).doesNotExist();
    }

    @Test
    void anOpenFileCanBeRemovedAndStillRead() throws IOException {
        Path path = file("a", "kept");
        try (Fd file = Fs.open(path, RDONLY)) {
            Fs.unlink(path);
            assertThat(text(Io.readAll(file))).isEqualTo("kept");
        }
        assertThat(path).doesNotExist();
    }

    @Test
    void listsManyNamesAndRewinds() throws IOException {
        List<String> names =
                IntStream.range(0, 400)
                        .mapToObj(i -> "entry with a rather long name " + i)
                        .toList();
        for (String name : names) {
            file(name, "");
        }
        try (Dir entries = Fs.opendir(dir)) {
            assertThat(entries.readdir().type()).isEqualTo(FileType.REGULAR);
            entries.rewind();
            List<String> seen = new ArrayList<>();
            entries.forEach(entry -> seen.add(entry.name()));
            assertThat(seen).containsExactlyInAnyOrderElementsOf(names);
        }
    }

    @Test
    void followsAndReadsSymbolicLinks() throws IOException {
        Path target = file("a", "x");
        Path link = dir.resolve("link");
        try {
            Fs.symlink("a", link.toString());
        } catch (ErrnoException.Unsupported | ErrnoException.AccessDenied e) {
            abort("needs symbolic links: " + e.errno());
        }
        assertThat(Files.readSymbolicLink(link)).hasToString(Fs.readlink(link)).hasToString("a");
        assertThat(Fs.lstat(link).type()).isEqualTo(FileType.SYMLINK);
        assertThat(Path.of(Fs.realpath(link))).isEqualTo(target.toRealPath());
        assertFails(Errno.ELOOP, () -> Fs.open(link, RDONLY.or(OpenFlags.NOFOLLOW)));
    }

    @Test
    void replacesAtomicallyAndRemovesDeepTrees() throws IOException {
        Path top = Path.of(Fs.mkdtemp(dir + "/t-XXXXXX"));
        Path deep = Files.createDirectories(top.resolve("some directory/".repeat(24)));
        Files.writeString(deep.resolve("a"), "old");
        Fs.writeAtomically(deep.resolve("a"), ascii("new"), 0644);
        assertThat(deep.resolve("a")).hasContent("new");
        Fs.removeTree(top);
        assertThat(dir).isEmptyDirectory();
    }

    @Test
    void aLockKeepsOutOtherLocksButNoReads() throws IOException {
        Path path = file("a", "data");
        try (Fd first = Fs.open(path, RDWR);
                Fd second = Fs.open(path, RDONLY)) {
            Fs.flock(first, LockType.EXCLUSIVE);
            assertThat(Fs.tryFlock(second, LockType.SHARED)).isFalse();
            assertThat(text(Io.readAll(second))).isEqualTo("data");
            try (Child child = Program.spawn("lock", path.toString()).pipeStdout().start()) {
                assertThat(child.capture().stdoutText()).isEqualTo("false");
            }
            Fs.flock(first, LockType.SHARED);
            assertThat(Fs.tryFlock(second, LockType.SHARED)).isTrue();
            Fs.flock(first, LockType.UNLOCK);
            assertThat(Fs.tryFlock(second, LockType.EXCLUSIVE)).isTrue();
        }
    }

    @Test
    void mapsFilesAtAnyPageAndFreshMemory() throws IOException {
        int page = Mem.getpagesize();
        Path path = file("a", "a".repeat(page) + "bcd");
        try (Fd file = Fs.open(path, RDWR);
                Mapping shared = Mem.mmap(file, page, 3, Protection.READ, MapFlags.SHARED);
                Mapping copy = Mem.mmap(file, 0, page, Protection.READ_WRITE, MapFlags.PRIVATE);
                Mapping fresh = Mem.mmap(1 << 20, Protection.READ_WRITE, MapFlags.PRIVATE)) {
            assertThat(text(shared.segment())).isEqualTo("bcd");
            shared.protect(Protection.READ_WRITE);
            shared.segment().set(JAVA_BYTE, 0, (byte) 'B');
            shared.sync();
            copy.segment().fill((byte) 'z');
            assertThat(fresh.segment().toArray(JAVA_BYTE)).containsOnly(0);
        }
        assertThat(path).hasContent("a".repeat(page) + "Bcd");
        try (Fd file = Fs.open(path, RDONLY)) {
            assertFails(
                    Errno.EACCES,
                    () -> Mem.mmap(file, 0, 1, Protection.READ_WRITE, MapFlags.SHARED));
        }
    }

    @Test
    void dup2RedirectsADescriptorAndClosesWhatItWas() throws IOException {
        try (PipeEnds pipe = Io.pipe();
                Fd file = Fs.open(dir.resolve("a"), WRONLY.or(CREAT))) {
            Io.dup2(file, pipe.write());
            Io.dup2(file, file);
            Io.writeFully(pipe.write(), ascii("one"));
            Io.writeFully(file, ascii("two"));
            assertThat(Io.readAll(pipe.read())).isEmpty();
        }
        assertThat(dir.resolve("a")).hasContent("onetwo");
    }

    @Test
    void locksAndUnlocksPages() throws IOException {
        try (Mapping pages =
                Mem.mmap(2L * Mem.getpagesize(), Protection.READ_WRITE, MapFlags.PRIVATE)) {
            pages.segment().fill((byte) 7);
            pages.lock();
            pages.unlock();
            pages.unlock();
            assertThat(pages.segment().toArray(JAVA_BYTE)).containsOnly(7);
        }
    }

    @Test
    void pagesWithoutAccessCostNothingUntilTheyGetSome() throws IOException {
        int page = Mem.getpagesize();
        try (Mapping space = Mem.mmap(4L << 30, Protection.NONE, MapFlags.PRIVATE)) {
            space.protect(page, page, Protection.READ_WRITE);
            space.segment(page, page).fill((byte) 7);
            space.protect(Protection.NONE);
            space.protect(0, 2L * page, Protection.READ);
            assertThat(space.segment(page - 1, 2).toArray(JAVA_BYTE)).containsExactly(0, 7);
        }
    }
}
