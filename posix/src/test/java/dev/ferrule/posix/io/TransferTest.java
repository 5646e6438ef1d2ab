package dev.ferrule.posix.io;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.random;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.raw.Abi;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TransferTest {
    private static final List<Class<?>> BUFFERS =
            List.of(byte[].class, ByteBuffer.class, MemorySegment.class);

    @TempDir Path dir;

    /** Every form of read and write that takes one buffer, on the heap and off it. */
    static Stream<Arguments> forms() {
        return Stream.of(Io.class.getMethods())
                .filter(method ->
                        method.getName().matches("(?i).*(read|write).*")
                                && method.getParameterCount() > 1
                                && BUFFERS.contains(method.getParameterTypes()[1]))
                .sorted(Comparator.comparing(Method::toString))
                .flatMap(method ->
                        Stream.of(Arguments.of(method, false), Arguments.of(method, true)));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void movesJustTheBytesAskedFor(Method method, boolean direct) throws Exception {
        Path path = Files.writeString(dir.resolve("f"), "0123456789");
        List<Class<?>> types = List.of(method.getParameterTypes());
        boolean wholeArray = types.get(1) == byte[].class && !types.contains(int.class);
        byte[] array = ascii(wholeArray ? "abc" : "..abc..");
        ByteBuffer buffer =
                direct && types.get(1) != byte[].class
                        ? ByteBuffer.allocateDirect(7).put(array).clear()
                        : ByteBuffer.wrap(array);
        ByteBuffer window = wholeArray ? buffer : buffer.slice(1, 5).position(1).limit(4);
        try (Fd file = Fs.open(path, RDWR)) {
            Io.lseek(file, 1, Whence.SET);
            Iterator<Integer> range = List.of(2, 3).iterator();
            Map<Class<?>, Object> values =
                    Map.of(
                            Fd.class,
                            file,
                            byte[].class,
                            array,
                            ByteBuffer.class,
                            window,
                            MemorySegment.class,
                            MemorySegment.ofBuffer(window),
                            long.class,
                            5L,
                            Duration.class,
                            Duration.ofMinutes(1));

            Object count =
                    method.invoke(
                            null,
                            types.stream()
                                    .map(type ->
                                            type == int.class ? range.next() : values.get(type))
                                    .toArray());

            boolean positioned = types.contains(long.class);
            boolean reads = method.getName().matches("(?i).*read.*");
            String moved = !reads ? "abc" : positioned ? "567" : "123";
            assertThat(text(MemorySegment.ofBuffer(buffer)))
                    .isEqualTo(wholeArray ? moved : ".." + moved + "..");
            assertThat(path)
                    .hasContent(reads ? "0123456789" : positioned ? "01234abc89" : "0abc456789");
            assertThat(String.valueOf(count))
                    .isEqualTo(method.getReturnType() == void.class ? "null" : "3");
            assertThat(Proc.field("fdinfo/" + file.number(), "pos"))
                    .isEqualTo(positioned ? "1" : "4");
            assertThat(window.remaining()).isEqualTo(types.contains(ByteBuffer.class) ? 0 : 3);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 65_536, 65_537, 1 << 20, 5_000_000})
    void anArrayOfAnySizeGoesThroughAPipe(int size) throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            Background<byte[]> reader = Background.start(() -> Io.readAll(pipe.read()));
            Io.writeFully(pipe.write(), random(size));
            pipe.write().close();

            assertThat(reader.join()).isEqualTo(random(size));
        }
    }

    @Test
    void readFullyTellsOfAnEarlyEnd() throws IOException {
        try (Fd file = Fs.open(Files.writeString(dir.resolve("f"), "abc"), RDONLY)) {
            byte[] buffer = ascii(".....");

            assertThatExceptionOfType(EOFException.class)
                    .isThrownBy(() -> Io.readFully(file, buffer))
                    .withMessageContaining("3 of 5");
            assertThat(text(buffer)).isEqualTo("abc..");
            assertThat(Io.read(file, buffer)).isZero();
        }
    }

    @Test
    void aBadBufferIsRefusedBeforeAnythingIsConsumed() throws IOException {
        MemorySegment closed;
        try (Arena arena = Arena.ofConfined()) {
            closed = arena.allocate(4);
        }
        MemorySegment readOnly = Arena.ofAuto().allocate(4).asReadOnly();
        try (PipeEnds pipe = Io.pipe();
                Arena confined = Arena.ofConfined()) {
            Fd in = pipe.read();
            Io.write(pipe.write(), readOnly);
            MemorySegment mine = confined.allocate(4);

            assertThatIllegalArgumentException().isThrownBy(() -> Io.read(in, readOnly));
            assertThatIllegalArgumentException().isThrownBy(() -> Io.readv(in, readOnly));
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Io.read(in, ByteBuffer.allocate(4).asReadOnlyBuffer()));
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Io.read(in, ByteBuffer.allocateDirect(4).asReadOnlyBuffer()));
            assertThatIllegalStateException().isThrownBy(() -> Io.read(in, closed));
            assertThatIllegalStateException().isThrownBy(() -> Io.readv(in, closed));
            assertThatExceptionOfType(WrongThreadException.class)
                    .isThrownBy(Background.start(() -> Io.readv(in, mine))::get);
            assertThatExceptionOfType(IndexOutOfBoundsException.class)
                    .isThrownBy(() -> Io.read(in, new byte[4], 2, 3));
            assertThat(Io.ioctlReadable(in)).isEqualTo(4);
        }
    }

    @Test
    void aNonBlockingPipeSaysWhenItWouldBlock() throws IOException {
        try (PipeEnds pipe = Io.pipe2(OpenFlags.NONBLOCK)) {
            assertThat(Io.tryRead(pipe.read(), new byte[1])).isEqualTo(Io.WOULD_BLOCK);
            assertThatExceptionOfType(ErrnoException.WouldBlock.class)
                    .isThrownBy(() -> Io.read(pipe.read(), new byte[1]));

            assertThat(Io.tryWrite(pipe.write(), new byte[4 << 20]))
                    .isEqualTo(Io.ioctlReadable(pipe.read()));
            assertThat(Io.tryWrite(pipe.write(), new byte[1])).isEqualTo(Io.WOULD_BLOCK);

            pipe.read().close();
            assertThatExceptionOfType(ErrnoException.BrokenPipe.class)
                    .isThrownBy(() -> Io.tryWrite(pipe.write(), new byte[1]));
            assertFails(Errno.ESPIPE, () -> Io.lseek(pipe.write(), 0, Whence.SET));
        }
    }

    @Test
    void aHugeBufferGivesAShortCount() throws IOException {
        sh(dir, "truncate -s 5G sparse");
        try (Fd sink = Fs.open("/dev/null", WRONLY);
                FileChannel sparse = FileChannel.open(dir.resolve("sparse"));
                Arena arena = Arena.ofConfined()) {
            MemorySegment huge = sparse.map(FileChannel.MapMode.READ_ONLY, 0, 5L << 30, arena);

            assertThat(Io.write(sink, huge)).isEqualTo(0x7ffff000);
            assertThat(Io.writev(sink, huge, huge)).isEqualTo(0x7ffff000);
        }
    }

    @Test
    void seeksToDataAndHoles() throws IOException {
        Needs.that(
                dir,
                "echo x | dd of=f bs=1M seek=1; truncate -s 4M f; test $(stat -c %b f) -lt 1024",
                "sparse files");
        try (Fd file = Fs.open(dir.resolve("f"), RDONLY)) {
            assertThat(Io.lseek(file, 0, Whence.DATA)).isEqualTo(1 << 20);
            assertThat(Io.lseek(file, 1 << 20, Whence.HOLE)).isBetween((1L << 20) + 2, 2L << 20);
            assertThat(Io.tryLseek(file, 2 << 20, Whence.DATA)).isEmpty();
            assertFails(Errno.ENXIO, () -> Io.lseek(file, 2 << 20, Whence.DATA));
        }
    }

    @Test
    void aFreeFormIoctlTakesAPointer() throws IOException {
        long request = Abi.constant("FIONREAD").orElseThrow();
        MemorySegment count = Arena.ofAuto().allocate(JAVA_INT);
        try (PipeEnds pipe = Io.pipe()) {
            Io.write(pipe.write(), new byte[7]);
            Io.ioctl(pipe.read(), request, count);

            assertThat(count.get(JAVA_INT, 0)).isEqualTo(7);
            assertFails(Errno.EFAULT, () -> Io.ioctl(pipe.read(), request, 0));
        }
    }
}
