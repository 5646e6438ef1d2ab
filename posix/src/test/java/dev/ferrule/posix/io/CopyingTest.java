package dev.ferrule.posix.io;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.random;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Needs;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CopyingTest {
    @TempDir Path dir;

    private Fd create(String name) throws IOException {
        return Fs.open(dir.resolve(name), RDWR.or(CREAT));
    }

    private Fd holding(String contents) throws IOException {
        return Fs.open(Files.writeString(dir.resolve("in"), contents), RDWR);
    }

    private static MemorySegment[] parts(String... texts) {
        return Stream.of(texts)
                .map(part -> MemorySegment.ofArray(ascii(part)))
                .toArray(MemorySegment[]::new);
    }

    @Test
    void copiesARangeAndLeavesTheOffsets() throws IOException {
        try (Fd in = holding("0123456789");
                Fd out = create("out")) {
            assertThat(Io.copyFileRange(in, 2, out, 1, 3)).isEqualTo(3);
            assertThat(Io.copyFileRange(in, 10, out, 0, 3)).isZero();
            assertThat(Io.lseek(in, 0, Whence.CUR) + Io.lseek(out, 0, Whence.CUR)).isZero();
        }
        assertThat(dir.resolve("out")).hasBinaryContent(new byte[] {0, '2', '3', '4'});
    }

    @Test
    void copiesWholeFromProc() throws IOException {
        try (Fd in = Fs.open("/proc/version", RDONLY);
                Fd out = create("out")) {
            assertThat(Io.copyFileRangeFully(in, 0, out, 0, Long.MAX_VALUE)).isPositive();
        }
        assertThat(dir.resolve("out")).hasContent(sh(dir, "cat /proc/version"));
    }

    @Test
    void copiesWholeAcrossFileSystems() throws IOException {
        Needs.that(
                dir,
                "test -w /dev/shm -a $(stat -c %d .) != $(stat -c %d /dev/shm)",
                "a second file system");
        try (Fd in = Fs.open("/dev/shm", RDWR.or(OpenFlags.TMPFILE));
                Fd out = create("out")) {
            Io.writeFully(in, random(1_000_001));
            assertThat(Io.copyFileRangeFully(in, 0, out, 0, Long.MAX_VALUE)).isEqualTo(1_000_001);
        }
        assertThat(dir.resolve("out")).hasBinaryContent(random(1_000_001));
    }

    @Test
    void aCopyWithinAFileDoesNotReadItsOwnOutput() throws IOException {
        try (Fd file = holding("abc")) {
            assertThat(Io.copyFileRangeFully(file, 0, file, 3, 999)).isEqualTo(3);
        }
        assertThat(dir.resolve("in")).hasContent("abcabc");
    }

    @Test
    void theFallbackDoesNotHideAMistake() throws IOException {
        try (Fd in = holding("0123456789");
                Fd appending = Fs.open(dir.resolve("in"), WRONLY.or(OpenFlags.APPEND))) {
            assertFails(Errno.EINVAL, () -> Io.copyFileRange(in, 0, in, 2, 5));
            assertFails(Errno.EINVAL, () -> Io.copyFileRange(in, -1, in, 20, 5));
            assertFails(Errno.EBADF, () -> Io.copyFileRange(in, 0, appending, 20, 5));
        }
        assertThat(dir.resolve("in")).hasContent("0123456789");
    }

    @ParameterizedTest
    @CsvSource({"2,3,<h234t>", "7,0,<h789t>", "7,99,<h789t>", "50,1,<ht>"})
    void sendsHeadersTheFileAndTrailers(long offset, long length, String expected)
            throws IOException {
        try (Fd in = holding("0123456789");
                Fd out = create("out")) {
            assertThat(Io.sendfile(out, in, offset, length, parts("<", "h"), parts("t", ">")))
                    .isEqualTo(expected.length());
        }
        assertThat(dir.resolve("out")).hasContent(expected);
    }

    @Test
    void sendsNoTrailerAfterAPartOfTheFile() throws IOException {
        try (Fd in = holding("x".repeat(2 << 20));
                PipeEnds pipe = Io.pipe2(OpenFlags.NONBLOCK)) {
            long sent = Io.sendfile(pipe.write(), in, 0, 0, parts("h"), parts("t"));
            pipe.write().close();

            assertThat(sent).isBetween(2L, 2L << 20);
            assertThat(text(Io.readAll(pipe.read()))).isEqualTo("h" + "x".repeat((int) sent - 1));
        }
    }

    @Test
    void sendsToAFileThatTheKernelRefuses() throws IOException {
        try (Fd in = holding("abc");
                Fd out =
                        Fs.open(
                                Files.writeString(dir.resolve("out"), "log:"),
                                WRONLY.or(OpenFlags.APPEND))) {
            assertThat(Io.sendfile(out, in, 1, 0)).isEqualTo(2);
        }
        assertThat(dir.resolve("out")).hasContent("log:bc");
    }
}
