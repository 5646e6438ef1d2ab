package dev.ferrule.posix;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ferrule.posix.fs.Dir;
import dev.ferrule.posix.fs.DirEntry;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Jvm;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PathCodecTest {
    @TempDir Path dir;

    /** Mostly the bytes at which UTF-8 changes its rules. */
    @Provide
    Arbitrary<byte[]> bytes() {
        return Arbitraries.oneOf(
                        Arbitraries.of(
                                0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xe0,
                                0xed, 0xef, 0xf0, 0xf4, 0xf5),
                        Arbitraries.integers().between(1, 255))
                .map(Integer::byteValue)
                .array(byte[].class)
                .ofMaxSize(24);
    }

    @Provide
    Arbitrary<String> unicode() {
        return Arbitraries.integers()
                .between(1, Character.MAX_CODE_POINT)
                .filter(c -> Character.getType(c) != Character.SURROGATE)
                .list()
                .ofMaxSize(20)
                .map(points ->
                        points.stream().map(Character::toString).collect(Collectors.joining()));
    }

    @Property(seed = "1", tries = 5000)
    void anyBytesComeBack(@ForAll("bytes") byte[] bytes) {
        assertThat(PathCodec.encode(PathCodec.decode(bytes))).isEqualTo(bytes);
    }

    @Property(seed = "2", tries = 5000)
    void escapesJustWhatTheJdkCallsMalformed(@ForAll("bytes") byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(bytes.length);
        while (UTF_8.newDecoder().decode(in, out, true).isError()) {
            out.put((char) (0xDC00 | (in.get() & 0xFF)));
        }

        assertThat(PathCodec.decode(bytes)).isEqualTo(out.flip().toString());
    }

    @Property(seed = "3")
    void textIsUtf8(@ForAll("unicode") String text) {
        assertThat(PathCodec.encode(text)).isEqualTo(text.getBytes(UTF_8));
        assertThat(PathCodec.decode(text.getBytes(UTF_8))).isEqualTo(text);
    }

    @Property(seed = "4")
    void aNameSurvivesBeingAPath(@ForAll("bytes") byte[] bytes, @ForAll boolean absolute) {
        String path = (absolute ? "/" : "") + "a/../n" + PathCodec.decode(bytes).replace('/', '_');

        assertThat(PathCodec.fromPath(PathCodec.toPath(path))).isEqualTo(path);
    }

    @Test
    void aSurrogateThatIsNoByteIsRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> PathCodec.encode("a\ud800"));
        assertFails(Errno.EINVAL, () -> Fs.stat("a\udc00"));
        assertFails(Errno.EINVAL, () -> Fs.stat("a\udc2f"));
    }

    @Test
    void toPosixPathTerminatesAndChecks() throws IOException {
        assertThat(PathCodec.toPosixPath("é\udce9", Arena.ofAuto()).toArray(JAVA_BYTE))
                .containsExactly(0xc3, 0xa9, 0xe9, 0);
        assertThat(PathCodec.toPosixPath("a".repeat(4095), Arena.ofAuto()).byteSize())
                .isEqualTo(4096);
        assertFails(
                Errno.ENAMETOOLONG, () -> PathCodec.toPosixPath("é".repeat(2048), Arena.ofAuto()));
        assertFails(Errno.EINVAL, () -> PathCodec.toPosixPath("a\0b", Arena.ofAuto()));
    }

    @Test
    void aPathOfAnotherFileSystemIsRefused() {
        Path foreign = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/etc");

        assertThatExceptionOfType(ProviderMismatchException.class)
                .isThrownBy(() -> Fs.stat(foreign));
    }

    @ParameterizedTest
    @ValueSource(strings = {"C", "C.UTF-8"})
    void everyNameThatComesOutGoesBackIn(String locale) {
        sh(
                dir,
                """
                for name in $'caf\\xe9' $'\\xed\\xa0\\x80' $'a\\nb' $'\\xf0\\x9f\\x98\\x80'; do
                  mkdir "$name"; ln -s "../$name" "$name/link"
                done
                """);

        assertThat(sh(dir, "LC_ALL=" + locale + " " + Jvm.main(Reopen.class)).lines())
                .containsExactlyInAnyOrder("636166e9", "eda080", "610a62", "f09f9880");
    }

    static class Reopen {
        public static void main(String[] args) throws IOException {
            String top = Fs.getcwd();
            try (Stream<Path> listed = Files.list(Path.of(top));
                    Dir entries = Fs.opendir(top)) {
                for (Path path : listed.toList()) {
                    assertThat(Fs.stat(path).ino()).isEqualTo(Files.getAttribute(path, "unix:ino"));
                }
                for (DirEntry entry : entries) {
                    Fs.chdir(top + "/" + entry.name());
                    for (String again :
                            List.of(Fs.getcwd(), Fs.readlink("link"), Fs.realpath("link"))) {
                        assertThat(Fs.stat(again).ino()).isEqualTo(entry.ino());
                    }
                    assertThat(Files.isDirectory(PathCodec.toPath(Fs.getcwd()))).isTrue();
                    System.out.println(HexFormat.of().formatHex(PathCodec.encode(entry.name())));
                }
            }
        }
    }
}
