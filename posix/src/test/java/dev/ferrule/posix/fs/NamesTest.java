package dev.ferrule.posix.fs;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NamesTest {
    @TempDir Path dir;

    @Test
    void mkdirRefusesADanglingLink() throws IOException {
        Path link = Files.createSymbolicLink(dir.resolve("link"), dir.resolve("nowhere"));

        assertThatExceptionOfType(ErrnoException.PathAlreadyExists.class)
                .isThrownBy(() -> Fs.mkdir(link, 0755));
        assertThat(dir.resolve("nowhere")).doesNotExist();
    }

    @Test
    void eachMistakeHasItsErrno() {
        sh(dir, "mkdir d e; touch f d/x; ln -s f l");

        assertFails(Errno.ENOTEMPTY, () -> Fs.rmdir(dir + "/d"));
        assertFails(Errno.ENOTDIR, () -> Fs.rmdir(dir + "/f"));
        assertFails(Errno.EISDIR, () -> Fs.unlink(dir + "/e"));
        assertFails(Errno.EISDIR, () -> Fs.open(dir + "/e", WRONLY));
        assertFails(Errno.EEXIST, () -> Fs.open(dir + "/f", CREAT.or(OpenFlags.EXCL)));
        assertFails(Errno.ELOOP, () -> Fs.open(dir + "/l", OpenFlags.NOFOLLOW));
        assertFails(Errno.EINVAL, () -> Fs.rename(dir + "/d", dir + "/d/in"));
        assertFails(Errno.EINVAL, () -> Fs.readlink(dir + "/f"));
        assertFails(Errno.ENOENT, () -> Fs.stat(""));
        assertFails(Errno.ENOENT, () -> Fs.realpath(dir + "/none"));
        assertFails(Errno.EINVAL, () -> Fs.mkstemp(dir + "/noXs"));
    }

    @Test
    void theTwoSidesOfAnAtCallHaveTheirOwnDirectories() throws IOException {
        sh(dir, "mkdir a b a/empty; touch a/f; ln -s f a/l");
        try (Fd a = Fs.open(dir.resolve("a"), RDONLY);
                Fd b = Fs.open(dir.resolve("b"), RDONLY)) {
            Fs.linkat(a, "l", b, "hard", AtFlags.SYMLINK_FOLLOW);
            Fs.renameat(a, "f", b, "moved");
            Fs.unlinkat(a, "empty", AtFlags.REMOVEDIR);
        }

        assertThat(sh(dir, "stat -c %n,%h */*")).isEqualTo("a/l,1\nb/hard,2\nb/moved,2");
    }

    @Test
    void theLongestLinkComesBackWhole() throws IOException {
        Needs.that(dir, "ln -s $(printf 'x%.0s' {1..4095}) long", "links of 4,095 bytes");

        assertThat(Fs.readlink(dir + "/long")).isEqualTo("x".repeat(4095));
    }

    @Test
    void getcwdIsNotLimitedByPathMax() throws IOException {
        String name = "n".repeat(200);
        try (Fd home = Fs.open(".", RDONLY)) {
            try {
                Fs.chdir(dir);
                for (int i = 0; i < 30; i++) {
                    Fs.mkdir(name, 0700);
                    Fs.chdir(name);
                }
                assertThat(Fs.getcwd()).isEqualTo(dir + ("/" + name).repeat(30));
            } finally {
                Fs.fchdir(home);
                sh(dir, "rm -r n*");
            }
        }
        assertThat(Path.of("/proc/self/cwd").toRealPath())
                .isEqualTo(Path.of(System.getProperty("user.dir")).toRealPath());
    }

    @Test
    void getFdPathFollowsARenameAndNeverInventsAName() throws IOException {
        try (Fd file = Fs.open(dir.resolve("a"), CREAT);
                PipeEnds pipe = Io.pipe()) {
            sh(dir, "mv a b");
            assertThat(Fs.getFdPath(file)).isEqualTo(dir + "/b");

            sh(dir, "rm b; touch 'b (deleted)'");
            assertFails(Errno.ENOENT, () -> Fs.getFdPath(file));
            assertFails(Errno.ENOENT, () -> Fs.getFdPath(pipe.read()));
        }
    }

    @Test
    void aListingHasEachEntryOnceWithItsType() throws IOException {
        sh(dir, "mkdir d; ln -s d l; mkfifo p; touch f{1..3000}");
        Map<String, FileType> listed = new HashMap<>();
        try (Dir entries = Fs.opendir(dir)) {
            for (DirEntry entry : entries) {
                assertThat(listed.put(entry.name(), entry.type())).isNull();
            }
            assertThat(entries.readdir()).isNull();
            entries.rewind();
            assertThat(entries).hasSize(3003);
        }

        assertThat(listed.keySet()).isEqualTo(Set.of(dir.toFile().list()));
        assertThat(Stream.of("d", "l", "p", "f1").map(listed::get))
                .containsExactly(
                        FileType.DIRECTORY, FileType.SYMLINK, FileType.FIFO, FileType.REGULAR);
    }

    @Test
    void fdopendirTakesOverOnlyADirectory() throws IOException {
        try (Fd file = Fs.open(dir.resolve("f"), CREAT)) {
            assertFails(Errno.ENOTDIR, () -> Fs.fdopendir(file));
            assertThat(file.isOpen()).isTrue();
        }
        Dir entries = Fs.fdopendir(Fs.open(dir, RDONLY));
        assertThat(entries.readdir().name()).isEqualTo("f");
        entries.close();

        assertThat(Proc.openFiles(dir)).isEmpty();
        assertFails(Errno.EBADF, entries::readdir);
    }
}
