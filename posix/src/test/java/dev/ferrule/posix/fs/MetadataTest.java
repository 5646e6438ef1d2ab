package dev.ferrule.posix.fs;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MetadataTest {
    @TempDir Path dir;

    @ParameterizedTest
    @ValueSource(strings = {"file", "link", "fifo", ".", "/dev/null"})
    void statAgreesWithTheTool(String name) throws IOException {
        sh(dir, "echo text > file; ln file twin; ln -s file link; mkfifo fifo; chmod 4751 file");
        Stat s = Fs.lstat(dir.resolve(name));

        assertThat(
                        "%d %d %x %o %d %d %d %d %d %d %x,%x %s %s %s"
                                .formatted(
                                        s.dev(),
                                        s.ino(),
                                        s.mode(),
                                        s.permissions(),
                                        s.nlink(),
                                        s.uid(),
                                        s.gid(),
                                        s.size(),
                                        s.blksize(),
                                        s.blocks(),
                                        Fs.major(s.rdev()),
                                        Fs.minor(s.rdev()),
                                        exact(s.atime()),
                                        exact(s.mtime()),
                                        exact(s.ctime())))
                .isEqualTo(
                        sh(
                                dir,
                                "stat -c '%d %i %f %a %h %u %g %s %o %b %t,%T %.9X %.9Y %.9Z' "
                                        + name));
    }

    private static String exact(Instant time) {
        return "%d.%09d".formatted(time.getEpochSecond(), time.getNano());
    }

    @Test
    void fstatFollowsTheFileAndNotItsName() throws IOException {
        sh(dir, "printf abc > f");
        try (Fd file = Fs.open(dir.resolve("f"), RDONLY)) {
            sh(dir, "rm f; touch f");

            assertThat(Fs.fstat(file).size()).isEqualTo(3);
            assertThat(Fs.fstat(file).nlink()).isZero();
            assertThat(Fs.fstatat(file, "", AtFlags.EMPTY_PATH).isSameFile(Fs.fstat(file)))
                    .isTrue();
            assertThat(Fs.stat(dir.resolve("f")).isSameFile(Fs.fstat(file))).isFalse();
        }
    }

    @Test
    void tryFormsPassOverAbsenceAlone() throws IOException {
        sh(dir, "touch f; ln -s nowhere dangling; ln -s loop loop");

        assertThat(Fs.tryStat(dir + "/none")).isEmpty();
        assertThat(Fs.tryStat(dir + "/f/below")).isEmpty();
        assertThat(Fs.tryStat(dir + "/dangling")).isEmpty();
        assertThat(Fs.tryLstat(dir + "/dangling")).map(Stat::type).contains(FileType.SYMLINK);
        assertThat(Fs.tryOpen(dir + "/none", RDONLY)).isEmpty();
        assertThat(Fs.tryAccess(dir + "/none", Access.F_OK)).isFalse();
        assertFails(Errno.EACCES, () -> Fs.access(dir + "/f", Access.X_OK));
        assertFails(Errno.ELOOP, () -> Fs.tryStat(dir + "/loop"));
        assertFails(Errno.ELOOP, () -> Fs.tryOpen(dir + "/loop", RDONLY));
        assertFails(Errno.ELOOP, () -> Fs.tryAccess(dir + "/loop", Access.F_OK));
    }

    @ParameterizedTest
    @CsvSource({
        "1931-04-05T06:07:08.000000009Z",
        "1969-12-31T23:59:59.999999999Z",
        "2100-01-01T00:00:00.123456789Z"
    })
    void timesAreExactFarFromToday(Instant time) throws IOException {
        Needs.that(
                dir,
                "touch -d 2100-01-01 f; test $(stat -c %Y f) = 4102444800",
                "times after 2038");
        try (Fd file = Fs.open(dir.resolve("f"), RDONLY)) {
            Fs.futimens(file, TimeUpdate.OMIT, TimeUpdate.to(time));

            assertThat(Files.getLastModifiedTime(dir.resolve("f")).toInstant()).isEqualTo(time);
            assertThat(Fs.fstat(file).mtime()).isEqualTo(time);
            assertThat(Fs.fstat(file).atime()).isEqualTo("2100-01-01T00:00:00Z");
        }
    }

    @Test
    void aLinkHasTimesOfItsOwn() throws IOException {
        sh(dir, "touch -d @5 f; ln -s f l; touch -h -d @6 l");
        Fs.utimensat(Fd.CWD, dir + "/l", TimeUpdate.OMIT, TimeUpdate.NOW, AtFlags.SYMLINK_NOFOLLOW);

        assertThat(sh(dir, "stat -c %Y f; stat -c %Y l"))
                .isEqualTo("5\n" + sh(dir, "stat -c %Z l"));
    }

    @Test
    void sizesAndOffsetsPassFourGibibytes() throws IOException {
        long far = (5L << 30) + 1;
        try (Fd file = Fs.open(dir.resolve("f"), RDWR.or(CREAT))) {
            Io.pwrite(file, ascii("xy"), far);
            assertThat(sh(dir, "stat -c %s f; tail -c2 f")).isEqualTo((far + 2) + "\nxy");
            assertThat(Io.lseek(file, -2, Whence.END)).isEqualTo(far);

            Fs.ftruncate(file, 3L << 30);
            assertThat(Fs.fstat(file).size())
                    .isEqualTo(Files.size(dir.resolve("f")))
                    .isEqualTo(3L << 30);
            assertFails(Errno.EINVAL, () -> Fs.ftruncate(file, -1));
        }
    }

    @Test
    void idsAreUnsigned() throws IOException {
        Needs.root();
        Needs.that(dir, "touch f; chown 4294967294:7 f; chown 0 f", "all user ids");
        try (Fd file = Fs.open(dir.resolve("f"), RDONLY)) {
            Fs.fchown(file, 4294967294L, Fs.UNCHANGED);

            assertThat(sh(dir, "stat -c %u:%g f")).isEqualTo("4294967294:7");
            assertThat(Fs.fstat(file).uid()).isEqualTo(4294967294L);
        }
    }

    @Test
    void anIdThatDoesNotFitIsNotCutDownToRoot() {
        assertFails(Errno.EINVAL, () -> Fs.chown(dir, 1L << 32, Fs.UNCHANGED));
        assertFails(Errno.EINVAL, () -> Fs.chown(dir, Fs.UNCHANGED, -2));
    }

    @Test
    void theUmaskReducesNewModesButNotChmod() throws IOException {
        int old = Fs.umask(027);
        try (Fd file = Fs.open(dir.resolve("f"), WRONLY.or(CREAT))) {
            assertThat(Proc.field("status", "Umask")).isEqualTo("0027");
            assertThat(sh(dir, "stat -c %a f")).isEqualTo("640");
            Fs.fchmod(file, 0667);
            assertThat(sh(dir, "stat -c %a f")).isEqualTo("667");
        } finally {
            assertThat(Fs.umask(old)).isEqualTo(027);
        }
    }

    @Test
    void deviceNumbersKeepAllTheirBits() throws IOException {
        long wide = Fs.makedev(0xfedcba98, 0x87654321);
        assertThat(List.of(Fs.major(wide), Fs.minor(wide))).containsExactly(0xfedcba98, 0x87654321);

        Needs.that(dir, "mknod try c 1 3", "the right to make devices");
        Fs.mknod(dir.resolve("node"), FileType.BLOCK_DEVICE, 0, Fs.makedev(0xabc, 0x12345));
        assertThat(sh(dir, "stat -c %F,%t,%T node")).isEqualTo("block special file,abc,12345");
    }

    @Test
    void fileSystemFactsAgreeWithTheTools() throws IOException {
        try (Fd fd = Fs.open(dir, RDONLY)) {
            StatVfs fs = Fs.fstatvfs(fd);

            assertThat(fs.bsize() + " " + fs.frsize() + " " + fs.blocks() + " " + fs.namemax())
                    .isEqualTo(sh(dir, "stat -fc '%s %S %b %l' ."));
            assertThat(fs.flags().contains(StatVfsFlags.RDONLY)).isFalse();
            assertThat(Fs.fpathconf(fd, PathConf.LINK_MAX))
                    .hasValue(Long.parseLong(sh(dir, "getconf LINK_MAX .")));
            assertThat(Fs.fpathconf(fd, PathConf.SYMLINK_MAX)).as("no limit").isEmpty();
        }
    }

    @Test
    void posixFallocateTakesSpace() throws IOException {
        try (Fd file = Fs.open(dir.resolve("f"), RDWR.or(CREAT))) {
            Fs.posixFallocate(file, 0, 1 << 20);

            assertThat(Long.parseLong(sh(dir, "stat -c %b f"))).isGreaterThanOrEqualTo(2048);
            assertFails(Errno.EINVAL, () -> Fs.posixFallocate(file, 0, -1));
        }
    }
}
