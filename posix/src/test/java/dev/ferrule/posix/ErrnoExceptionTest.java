package dev.ferrule.posix;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ErrnoExceptionTest {
    @TempDir Path dir;

    @Test
    void tellsTheCallThePathAndTheErrno() {
        var e =
                catchThrowableOfType(
                        ErrnoException.FileNotFound.class, () -> Fs.open(dir + "/x", RDONLY));

        assertThat(e).hasMessage("open(\"" + dir + "/x\"): No such file or directory (ENOENT)");
        assertThat(List.of(e.errno(), e.code(), e.call(), e.path()))
                .containsExactly(Errno.ENOENT, 2, "open", dir + "/x");
    }

    @Test
    void tellsBothPaths() {
        var e = catchThrowableOfType(ErrnoException.class, () -> Fs.rename(dir + "/a", dir + "/b"));

        assertThat(e).hasMessageStartingWith("rename(\"%s/a\", \"%s/b\"): ", dir, dir);
        assertThat(e.secondPath()).isEqualTo(dir + "/b");
    }

    @Test
    void aMessageIsOneShortPrintableLine() {
        assertThat(ErrnoException.of("open", 2, "a\n\u001b\"\udce9"))
                .hasMessageStartingWith("open(\"a\\n\\x1b\\\"\\xe9\")");
        assertThat(ErrnoException.of("open", 2, "a".repeat(1 << 20)).getMessage())
                .hasSizeLessThan(1200);
    }

    @ParameterizedTest
    @CsvSource({
        "ENOENT,FileNotFound",
        "EACCES,AccessDenied",
        "EPERM,AccessDenied",
        "EEXIST,PathAlreadyExists",
        "ENOTDIR,NotDir",
        "EISDIR,IsDir",
        "EAGAIN,WouldBlock",
        "EPIPE,BrokenPipe",
        "ECONNREFUSED,ConnectionRefused",
        "ENOSYS,Unsupported",
        "ENOSPC,NoSpaceLeft",
        "ECANCELED,Canceled",
        "EDOM,ErrnoException"
    })
    void hasASubclassForTheUsualCases(Errno errno, String type) {
        assertThat(ErrnoException.of("call", errno.code()).getClass().getSimpleName())
                .isEqualTo(type);
    }

    @ParameterizedTest
    @ValueSource(ints = {41, 524, 4095, -3, Integer.MAX_VALUE})
    void keepsANumberThatHasNoName(int code) {
        ErrnoException e = ErrnoException.of("call", code);

        assertThat(e.errno()).isEqualTo(Errno.UNKNOWN);
        assertThat(e).hasMessage("call: Unknown error " + code + " (UNKNOWN)");
    }

    @Test
    void namesAndTextsAreThoseThatPerlKnows() {
        Needs.tool("perl");
        List<Errno> named =
                Stream.of(Errno.values()).filter(errno -> errno != Errno.UNKNOWN).toList();
        String names = named.stream().map(Errno::name).collect(Collectors.joining(" "));

        assertThat(
                        sh(
                                        dir,
                                        "perl -MErrno -e 'for (@ARGV) { $! = Errno->$_; print $!+0, qq( $!\\n) }' "
                                                + names)
                                .lines())
                .containsExactlyElementsOf(
                        named.stream()
                                .map(errno -> errno.code() + " " + errno.strerror())
                                .toList());
    }

    @Test
    void convertsToWhatTheJdkThrows() throws IOException {
        Path missing = dir.resolve("missing");
        Files.createFile(dir.resolve("file"));

        assertThat(catchThrowableOfType(ErrnoException.class, () -> Fs.stat(missing)).toNio())
                .hasSameClassAs(catchThrowable(() -> Files.size(missing)))
                .hasFieldOrPropertyWithValue("file", missing.toString())
                .hasCauseInstanceOf(ErrnoException.FileNotFound.class);
        assertThat(catchThrowableOfType(ErrnoException.class, () -> Fs.mkdir(dir, 0)).toNio())
                .hasSameClassAs(catchThrowable(() -> Files.createDirectory(dir)));
        assertThat(catchThrowableOfType(ErrnoException.class, () -> Fs.rmdir(dir)).toNio())
                .hasSameClassAs(catchThrowable(() -> Files.delete(dir)));
    }

    @Test
    void eachThreadSeesItsOwnErrnoWhileTheCollectorRuns() {
        sh(dir, "touch file; ln -s loop loop");
        Map<String, Errno> cases =
                Map.of(
                        "none",
                        Errno.ENOENT,
                        "file/x",
                        Errno.ENOTDIR,
                        "loop",
                        Errno.ELOOP,
                        "n".repeat(300),
                        Errno.ENAMETOOLONG);
        List<Background<Set<Errno>>> threads = new ArrayList<>();
        cases.keySet()
                .forEach(name -> threads.add(Background.start(() -> errnosOf(dir + "/" + name))));

        for (int i = 0; i < 50 && !threads.getFirst().isDone(); i++) {
            System.gc();
        }

        assertThat(threads.stream().map(Background::join))
                .containsExactlyElementsOf(cases.values().stream().map(Set::of).toList());
    }

    private static Set<Errno> errnosOf(String path) {
        Set<Errno> seen = EnumSet.noneOf(Errno.class);
        for (int i = 0; i < 20_000; i++) {
            seen.add(catchThrowableOfType(ErrnoException.class, () -> Fs.stat(path)).errno());
        }
        return seen;
    }
}
