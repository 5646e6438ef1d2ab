package dev.ferrule.posix.io;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.random;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ferrule.generated.SocketConstants;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.raw.Libc;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Bytes;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VectoredTest {
    @TempDir Path dir;

    /** Heap and native buffers in turn, the native ones of more arenas than a call can pin. */
    private static MemorySegment[] mixed(int count, int size) {
        return IntStream.range(0, count)
                .mapToObj(i ->
                        i % 2 == 0
                                ? MemorySegment.ofArray(new byte[size])
                                : Arena.ofAuto().allocate(size))
                .toArray(MemorySegment[]::new);
    }

    @Test
    void scattersAndGathersInOrder() throws IOException {
        byte[] data = random(295);
        MemorySegment[] buffers = mixed(30, 10);
        try (Fd in = Fs.open(Files.write(dir.resolve("in"), data), RDONLY);
                Fd out = Fs.open(dir.resolve("out"), WRONLY.or(CREAT))) {
            assertThat(Io.readv(in, buffers)).isEqualTo(295);
            assertThat(Stream.of(buffers).map(Bytes::text).collect(Collectors.joining()))
                    .isEqualTo(text(Arrays.copyOf(data, 300)));

            assertThat(Io.writev(out, buffers)).isEqualTo(300);
            assertThat(Io.preadv(in, buffers, 290)).isEqualTo(5);
            assertThat(Io.pwritev(out, new MemorySegment[] {buffers[0].asSlice(0, 5)}, 295))
                    .isEqualTo(5);
        }
        assertThat(Files.readAllBytes(dir.resolve("out")))
                .startsWith(data)
                .endsWith(Arrays.copyOfRange(data, 290, 295))
                .hasSize(300);
    }

    @Test
    void advancesBuffersAsFarAsItGot() throws IOException {
        ByteBuffer[] buffers = {
            ByteBuffer.allocate(2), ByteBuffer.allocateDirect(4), ByteBuffer.allocate(2)
        };
        try (Fd file = Fs.open(Files.writeString(dir.resolve("f"), "abcde"), RDWR)) {
            assertThat(Io.preadv(file, buffers, 2)).isEqualTo(3);
            assertThat(Stream.of(buffers).map(ByteBuffer::position)).containsExactly(2, 1, 0);
            assertThat(Io.readv(file, buffers)).isEqualTo(5);

            Stream.of(buffers).forEach(ByteBuffer::flip);
            assertThat(Io.writev(file, buffers[0], buffers[1])).isEqualTo(6);
            assertThat(Io.pwritev(file, buffers, 0)).isEqualTo(2);
        }
        assertThat(dir.resolve("f")).hasContent("decdecdeabc");
    }

    @Test
    void tooManyBuffersGiveAShortCountOnAFile() throws IOException {
        try (Fd file = Fs.open(dir.resolve("f"), WRONLY.or(CREAT))) {
            assertThat(Io.writev(file, mixed(3000, 1)))
                    .isEqualTo(1024)
                    .isEqualTo(Files.size(dir.resolve("f")));
        }
    }

    @Test
    void emptyBuffersDoNotLookLikeTheEndOfTheFile() throws IOException {
        MemorySegment[] buffers = mixed(2000, 0);
        buffers[1999] = MemorySegment.ofArray(new byte[9]);
        try (Fd file = Fs.open(Files.writeString(dir.resolve("f"), "abc"), RDONLY)) {
            assertThat(Io.readv(file, buffers)).isEqualTo(3);
        }
    }

    @Test
    void tooManyBuffersDoNotSplitAMessage() throws IOException {
        MemorySegment ends = Arena.ofAuto().allocate(JAVA_INT, 2);
        assertThat(Libc.socketpair(SocketConstants.AF_UNIX, SocketConstants.SOCK_DGRAM, 0, ends))
                .isZero();
        try (Fd a = Fd.adopt(ends.get(JAVA_INT, 0));
                Fd b = Fd.adopt(ends.get(JAVA_INT, 4))) {
            assertFails(Errno.EMSGSIZE, () -> Io.writev(a, mixed(1025, 1)));
            assertThat(Io.ioctlReadable(b)).isZero();
        }
    }

    @Test
    void anArenaCannotBeClosedUnderABlockedCall() throws IOException {
        try (PipeEnds pipe = Io.pipe();
                Arena other = Arena.ofShared()) {
            @SuppressWarnings("MustBeClosedChecker")
            Arena arena = Arena.ofShared();
            MemorySegment second = arena.allocate(2);
            Background<Long> reader =
                    Background.blocked(() -> Io.readv(pipe.read(), other.allocate(1), second));

            assertThatIllegalStateException().isThrownBy(arena::close);
            Io.write(pipe.write(), ascii("abc"));
            assertThat(reader.join()).isEqualTo(3);
            assertThat(text(second)).isEqualTo("bc");
            arena.close();
        }
    }
}
