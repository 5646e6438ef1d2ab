package dev.ferrule.posix.io;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.random;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BufferingTest {
    @TempDir Path dir;

    private FdReader reader(byte[] contents, int capacity) throws IOException {
        return new FdReader(Fs.open(Files.write(dir.resolve("f"), contents), RDONLY), capacity);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 7, 64, 5000})
    void anyMixOfReadsSeesTheFile(int capacity) throws IOException {
        byte[] data = random(30_000);
        var choice = new Random(capacity);
        try (FdReader in = reader(data, capacity)) {
            for (int at = 0; at < data.length; ) {
                int size = choice.nextInt(100);
                byte[] ahead = Arrays.copyOfRange(data, at, Math.min(at + size, data.length));
                switch (choice.nextInt(5)) {
                    case 0 -> assertThat(in.peek(size)).isEqualTo(ahead);
                    case 1 -> assertThat(in.read()).isEqualTo(data[at++] & 0xFF);
                    case 2 -> {
                        assertThat(in.discard(size)).isEqualTo(ahead.length);
                        at += ahead.length;
                    }
                    case 3 -> {
                        assertThat(in.readNBytes(size)).isEqualTo(ahead);
                        at += ahead.length;
                    }
                    default -> {
                        int found = text(data).indexOf('\n', at);
                        int end = found < 0 ? data.length : found + 1;
                        assertThat(in.readUntil((byte) '\n', 30_000))
                                .isEqualTo(Arrays.copyOfRange(data, at, end));
                        at = end;
                    }
                }
            }
            assertThat(in.peek()).isEqualTo(-1);
            assertThat(in.readUntil((byte) '\n', 9)).isEmpty();
        }
    }

    @Test
    void aRecordOverTheLimitIsRefusedAndKept() throws IOException {
        try (FdReader in = reader(ascii("abcd\nef"), 2)) {
            assertFails(Errno.EMSGSIZE, () -> in.readUntil((byte) '\n', 4));
            assertThat(text(in.readUntil((byte) '\n', 5))).isEqualTo("abcd\n");
            assertThat(text(in.readUntil((byte) '\n', 2))).isEqualTo("ef");
        }
    }

    @Test
    void smallReadsShareACallAndALargeOneIsOneCall() {
        sh(dir, "truncate -s 1M f; " + Jvm.traced("-P $PWD/f -e trace=read -s0", Reads.class));

        assertThat(sh(dir, "sed 's/.*= //' trace")).isEqualTo("100\n500000");
    }

    static class Reads {
        public static void main(String[] args) throws IOException {
            try (var in = new FdReader(Fs.open("f", RDONLY), 100)) {
                assertThat(in.read(new byte[10])).isEqualTo(10);
                assertThat(in.read(new byte[500_000])).isEqualTo(90);
                assertThat(in.read(new byte[500_000])).isEqualTo(500_000);
            }
        }
    }

    @Test
    void theWriterHoldsSmallWritesAndKeepsTheOrder() throws IOException {
        Path path = dir.resolve("f");
        var out = new FdWriter(Fs.open(path, WRONLY.or(CREAT)), 8);
        out.write('a');
        out.write(ascii("bc"));
        assertThat(path).isEmptyFile();

        out.write(ascii("0123456789"));
        out.write(Arena.ofAuto().allocateFrom("z").asSlice(0, 1));
        assertThat(path).hasContent("abc0123456789");

        out.close();
        assertThat(path).hasContent("abc0123456789z");
        assertFails(Errno.EBADF, () -> out.write('x'));
    }

    @Test
    void aFailedLastFlushIsReportedAndStillCloses() throws IOException {
        Fd full = Fs.open("/dev/full", WRONLY);
        var out = new FdWriter(full);
        out.write('a');

        assertThatExceptionOfType(ErrnoException.NoSpaceLeft.class).isThrownBy(out::close);
        assertThat(Proc.openFiles("/dev/full")).isEmpty();
    }
}
