package dev.ferrule.linux.fs;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinuxFsTest {
    @TempDir Path dir;
    private Fd base;

    @BeforeEach
    void open() throws IOException {
        base = Fs.open(dir, RDONLY);
    }

    @AfterEach
    void nothingStaysOpen() throws IOException {
        base.close();
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    @Test
    void openat2ConfinesThePath() throws IOException {
        sh(dir, "printf in > f; ln -s /f absolute; ln -s f relative");

        assertFails(
                Errno.EXDEV, () -> LinuxFs.openat2(base, "..", RDONLY, 0, ResolveFlags.BENEATH));
        assertFails(
                Errno.ELOOP,
                () -> LinuxFs.openat2(base, "relative", RDONLY, 0, ResolveFlags.NO_SYMLINKS));
        try (Fd file = LinuxFs.openat2(base, "absolute", RDONLY, 0644, ResolveFlags.IN_ROOT)) {
            assertThat(Proc.target(file.number())).isEqualTo(dir + "/f");
        }
        LinuxFs.openat2(base, "new", CREAT, 0400, ResolveFlags.BENEATH).close();
        assertThat(sh(dir, "stat -c %a new")).isEqualTo("400");
    }

    @Test
    void statxAgreesWithTheTool() throws IOException {
        sh(dir, "echo text > f; touch -a -d @5 f; touch -m -d @6 f");
        Statx s = LinuxFs.statx(base, "f", AtFlags.NONE, StatxMask.BASIC_STATS.or(StatxMask.BTIME));

        assertThat(
                        "%d %d %x %d %d %d %d %d %d %d %d %d %d"
                                .formatted(
                                        s.dev(),
                                        s.ino(),
                                        s.mode(),
                                        s.nlink(),
                                        s.uid(),
                                        s.gid(),
                                        s.size(),
                                        s.blksize(),
                                        s.blocks(),
                                        s.atime().getEpochSecond(),
                                        s.mtime().getEpochSecond(),
                                        s.ctime().getEpochSecond(),
                                        s.btime().orElse(Instant.EPOCH).getEpochSecond()))
                .isEqualTo(sh(dir, "stat -c '%d %i %f %h %u %g %s %o %b %X %Y %Z %W' f"));
        assertThat(LinuxFs.statx(Fd.CWD, "/proc", AtFlags.NONE, StatxMask.BTIME).btime()).isEmpty();
    }

    @Test
    void statxKnowsTheMount() throws IOException {
        assertThat(LinuxFs.statx(base, ".", AtFlags.NONE, StatxMask.MNT_ID).mountId())
                .hasValue(Long.parseLong(Proc.field("fdinfo/" + base.number(), "mnt_id")));
    }

    @Test
    void renameat2CanRefuseToReplace() {
        sh(dir, "printf a > a; printf b > b");

        assertFails(
                Errno.EEXIST, () -> LinuxFs.renameat2(base, "a", base, "b", RenameFlags.NOREPLACE));
        assertThat(sh(dir, "cat a b")).isEqualTo("ab");
    }

    @Test
    void getdents64ListsDotsAndCanResume() throws IOException {
        sh(dir, "touch a b");
        List<Dirent64> all = LinuxFs.getdents64(base);

        assertThat(all.stream().map(entry -> entry.name()).toList())
                .isEqualTo(sh(dir, "ls -f").lines().toList());
        assertThat(LinuxFs.getdents64(base)).isEmpty();
        Io.lseek(base, all.get(1).nextOffset(), Whence.SET);
        assertThat(LinuxFs.getdents64(base)).isEqualTo(all.subList(2, 4));
    }

    @Test
    void statfsNamesTheFileSystem() throws IOException {
        StatFs fs = LinuxFs.fstatfs(base);

        assertThat("%x %d %d %d".formatted(fs.type(), fs.bsize(), fs.blocks(), fs.namelen()))
                .isEqualTo(sh(dir, "stat -fc '%t %s %b %l' ."));
        assertThat(LinuxFs.statfs("/proc").type()).isEqualTo(StatFs.PROC);
    }

    @Test
    void fallocatePunchesAHole() throws IOException {
        Needs.that(dir, "yes | head -c 1M > f; fallocate -p -l 4096 f", "holes");
        try (Fd file = Fs.openat(base, "f", RDWR)) {
            LinuxFs.fallocate(
                    file, FallocateFlags.PUNCH_HOLE.or(FallocateFlags.KEEP_SIZE), 0, 1 << 19);
        }

        assertThat(sh(dir, "stat -c %s f; tr -d '\\0' < f | wc -c")).isEqualTo("1048576\n524288");
        assertThat(Long.parseLong(sh(dir, "stat -c %b f"))).isLessThan(2048);
    }

    @Test
    void aTemporaryFileHasNoNameUntilItIsLinked() throws IOException {
        try (Fd file = Fs.openat(base, ".", RDWR.or(OpenFlags.TMPFILE), 0600)) {
            Io.write(file, ascii("whole"));
            assertThat(dir).isEmptyDirectory();

            LinuxFs.linkTmpfile(file, base, Path.of("named"));
            assertFails(Errno.EEXIST, () -> LinuxFs.linkTmpfile(file, base, "named"));
        }
        assertThat(sh(dir, "stat -c %a named; cat named")).isEqualTo("600\nwhole");
    }

    @Test
    void directIoTakesAlignedSegmentsAndArrays() throws IOException {
        Needs.directIo(dir);
        try (Fd file = Fs.openat(base, "f", RDWR.or(CREAT).or(OpenFlags.DIRECT))) {
            DirectAlignment alignment = LinuxFs.directAlignment(file);
            MemorySegment block = alignment.allocate(Arena.ofAuto(), 1).fill((byte) 'x');
            Io.pwriteFully(file, block, 0);
            byte[] array = new byte[alignment.offset()];
            Io.preadFully(file, array, 0);

            assertThat(text(array))
                    .isEqualTo(sh(dir, "cat f"))
                    .isEqualTo("x".repeat(alignment.offset()));
        }
    }

    @Test
    void reflinkWorksJustWhereCpCanDoIt() throws IOException {
        boolean able = Shell.run(dir, "printf data > a; cp --reflink=always a try").status() == 0;
        try (Fd from = Fs.openat(base, "a", RDONLY);
                Fd to = Fs.openat(base, "b", WRONLY.or(CREAT))) {
            assertThat(LinuxFs.tryReflink(from, to)).isEqualTo(able);
            assertThat(catchThrowable(() -> LinuxFs.reflink(from, to)) == null).isEqualTo(able);
        }
        assertThat(dir.resolve("b")).hasContent(able ? "data" : "");
    }

    @Test
    void attributesByDescriptor() throws IOException {
        Needs.xattrs(dir);
        LinuxFs.fsetxattr(base, "user.long", ascii("v".repeat(2000)), XattrFlags.CREATE);
        sh(dir, "setfattr -n $'user.caf\\xe9' .");

        assertThat(text(LinuxFs.fgetxattr(base, "user.long")))
                .isEqualTo(sh(dir, "getfattr --only-values -n user.long ."))
                .hasSize(2000);
        assertThat(LinuxFs.flistxattr(base)).contains("user.long", "user.caf\udce9");
        assertThat(LinuxFs.fgetxattr(base, "user.caf\udce9")).isEmpty();
        assertFails(
                Errno.EEXIST,
                () -> LinuxFs.fsetxattr(base, "user.long", new byte[1], XattrFlags.CREATE));
        assertFails(Errno.EINVAL, () -> LinuxFs.fremovexattr(base, "user.long\0x"));
        assertFails(
                Errno.E2BIG,
                () -> LinuxFs.fsetxattr(base, "user.big", new byte[65_537], XattrFlags.NONE));

        LinuxFs.fremovexattr(base, "user.long");
        assertThat(sh(dir, "getfattr .")).doesNotContain("long");
        assertThat(LinuxFs.tryFgetxattr(base, "user.long")).isEmpty();
        assertFails(Errno.ENODATA, () -> LinuxFs.fgetxattr(base, "user.long"));
    }

    @Test
    void onlyThePlainAttributeCallsFollowALink() throws IOException {
        Needs.xattrs(dir);
        sh(dir, "touch f; ln -s f l; setfattr -n user.a -v 1 f");
        Path link = dir.resolve("l");

        assertThat(LinuxFs.tryGetxattr(link, "user.a")).isPresent();
        assertThat(LinuxFs.tryLgetxattr(link, "user.a")).isEmpty();
        assertThat(LinuxFs.listxattr(link)).contains("user.a");
        assertThat(LinuxFs.llistxattr(link)).doesNotContain("user.a");
        assertFails(
                Errno.EPERM, () -> LinuxFs.lsetxattr(link, "user.a", new byte[1], XattrFlags.NONE));
        assertFails(Errno.EPERM, () -> LinuxFs.lremovexattr(link, "user.a"));
    }
}
