package dev.ferrule.linux.io;

import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ferrule.linux.raw.Syscall;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.LockConflict;
import dev.ferrule.posix.io.LockType;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinuxIoTest {
    private static final long CURRENT = LinuxIo.CURRENT_OFFSET;

    @TempDir Path dir;

    private Fd holding(String contents) throws IOException {
        return Fs.open(Files.writeString(dir.resolve("f"), contents), RDWR);
    }

    private static MemorySegment[] one(String contents) {
        return new MemorySegment[] {Arena.ofAuto().allocateFrom(JAVA_BYTE, ascii(contents))};
    }

    @Test
    void vectoredCallsTakeAnOffsetAndFlags() throws IOException {
        MemorySegment[] segments = one("..");
        ByteBuffer[] buffers = {ByteBuffer.allocate(2)};
        try (Fd file = holding("abcd")) {
            assertThat(LinuxIo.preadv2(file, segments, 2, RwFlags.NONE)).isEqualTo(2);
            assertThat(LinuxIo.preadv2(file, buffers, CURRENT, RwFlags.NONE)).isEqualTo(2);
            assertThat(LinuxIo.pwritev2(file, segments, 0, RwFlags.APPEND)).isEqualTo(2);
            buffers[0].flip();
            assertThat(LinuxIo.pwritev2(file, buffers, CURRENT, RwFlags.DSYNC)).isEqualTo(2);
            assertThat(LinuxIo.tryPwritev2(file, one("!"), 6, RwFlags.NONE)).isEqualTo(1);
            assertFails(
                    Errno.EOPNOTSUPP,
                    () -> LinuxIo.preadv2(file, segments, 0, RwFlags.ofBits(1 << 30)));
        }
        assertThat(dir.resolve("f")).hasContent("ababcd!");
    }

    @Test
    void tryFormsDoNotWait() throws IOException {
        try (PipeEnds empty = Io.pipe2(OpenFlags.NONBLOCK);
                PipeEnds out = Io.pipe()) {
            assertThat(LinuxIo.tryPreadv2(empty.read(), one("."), CURRENT, RwFlags.NONE))
                    .isEqualTo(Io.WOULD_BLOCK);
            assertThat(
                            LinuxIo.trySplice(
                                    empty.read(),
                                    CURRENT,
                                    out.write(),
                                    CURRENT,
                                    1,
                                    SpliceFlags.NONBLOCK))
                    .isEqualTo(Io.WOULD_BLOCK);
            ByteBuffer[] sent = {ByteBuffer.allocate(3)};
            ByteBuffer[] received = {ByteBuffer.allocate(5)};
            assertThat(LinuxIo.tryPreadv2(empty.read(), received, CURRENT, RwFlags.NONE))
                    .isEqualTo(Io.WOULD_BLOCK);
            assertThat(LinuxIo.tryPwritev2(empty.write(), sent, CURRENT, RwFlags.NONE))
                    .isEqualTo(3);
            assertThat(LinuxIo.tryPreadv2(empty.read(), received, CURRENT, RwFlags.NONE))
                    .isEqualTo(3);
            assertThat(received[0].position()).isEqualTo(sent[0].position()).isEqualTo(3);
            assertThat(LinuxIo.tryTee(empty.read(), out.write(), 1, SpliceFlags.NONBLOCK))
                    .isEqualTo(Io.WOULD_BLOCK);
        }
    }

    @Test
    void splicesThroughPipes() throws IOException {
        MemorySegment[] tail = one("+");
        try (Fd file = holding("abcd");
                PipeEnds first = Io.pipe();
                PipeEnds second = Io.pipe()) {
            assertThat(LinuxIo.splice(file, 1, first.write(), CURRENT, 2, SpliceFlags.NONE))
                    .isEqualTo(2);
            assertThat(LinuxIo.vmsplice(first.write(), tail, SpliceFlags.NONE)).isEqualTo(1);
            assertThat(LinuxIo.tee(first.read(), second.write(), 99, SpliceFlags.NONE))
                    .isEqualTo(3);
            assertThat(LinuxIo.splice(first.read(), CURRENT, file, 4, 99, SpliceFlags.NONE))
                    .isEqualTo(3);
            assertThat(LinuxIo.splice(second.read(), CURRENT, file, 7, 99, SpliceFlags.NONE))
                    .isEqualTo(3);
        } finally {
            Reference.reachabilityFence(tail);
        }
        assertThat(dir.resolve("f")).hasContent("abcdbc+bc+");
    }

    @Test
    void vmspliceRefusesMemoryThatItWouldMisuse() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() ->
                            LinuxIo.vmsplice(
                                    pipe.write(),
                                    new MemorySegment[] {MemorySegment.ofArray(new byte[1])},
                                    SpliceFlags.NONE));
            assertThatIllegalArgumentException()
                    .isThrownBy(() ->
                            LinuxIo.vmsplice(
                                    pipe.read(),
                                    new MemorySegment[] {one("x")[0].asReadOnly()},
                                    SpliceFlags.NONE));
        }
    }

    @Test
    void aPipeHoldsItsSize() throws IOException {
        try (PipeEnds pipe = Io.pipe2(OpenFlags.NONBLOCK)) {
            assertThat(LinuxIo.fcntlSetPipeSize(pipe.write(), 200_000))
                    .isEqualTo(LinuxIo.fcntlGetPipeSize(pipe.read()))
                    .isEqualTo(1 << 18);
            assertThat(Io.write(pipe.write(), new byte[1 << 20])).isEqualTo(1 << 18);
            assertFails(Errno.EINVAL, () -> LinuxIo.fcntlSetPipeSize(pipe.write(), -1));
        }
    }

    @Test
    void closeRangeClosesJustTheRange() throws IOException {
        try (Fd file = holding("");
                Fd after = Io.fcntlDup(file, 902)) {
            assertThat(List.of(Io.fcntlDup(file, 900).release(), Io.fcntlDup(file, 900).release()))
                    .containsExactly(900, 901);
            LinuxIo.closeRange(900, 901, CloseRangeFlags.NONE);

            assertThat(Stream.of(900, 901, after.number()).map(Proc::target))
                    .containsExactly("closed", "closed", dir + "/f");
            assertFails(Errno.EINVAL, () -> LinuxIo.closeRange(903, -1, CloseRangeFlags.NONE));
        }
    }

    @Test
    void ofdLocksExcludeWithinAProcess() throws IOException {
        try (Fd first = holding("");
                Fd second = holding("")) {
            LinuxIo.fcntlOfdLock(first, LockType.EXCLUSIVE, 10, 5);
            holding("").close();

            assertThat(Proc.field("fdinfo/" + first.number(), "lock"))
                    .contains("OFDLCK", "WRITE")
                    .endsWith("10 14");
            assertThat(LinuxIo.fcntlOfdTryLock(second, LockType.SHARED, 0, 0)).isFalse();
            assertThat(LinuxIo.fcntlOfdGetLock(second, LockType.SHARED, 0, 0))
                    .contains(new LockConflict(LockType.EXCLUSIVE, 10, 5, -1));

            LinuxIo.fcntlOfdLock(first, LockType.UNLOCK, 0, 0);
            assertThat(LinuxIo.fcntlOfdTryLock(second, LockType.SHARED, 0, 0)).isTrue();
        }
    }

    @Test
    void sealsHold() throws IOException {
        int allowSealing = 2;
        try (Arena arena = Arena.ofConfined();
                Fd memory =
                        Fd.adopt(
                                (int)
                                        Syscall.syscall(
                                                Syscall.number("memfd_create").orElseThrow(),
                                                arena.allocateFrom("m").address(),
                                                allowSealing))) {
            LinuxIo.fcntlAddSeals(memory, Seals.GROW.or(Seals.SEAL));

            assertThat(LinuxIo.fcntlGetSeals(memory)).hasToString("SEAL|GROW");
            assertThat(
                            Shell.run(
                                            dir,
                                            "truncate -s 1 /proc/"
                                                    + Proc.PID
                                                    + "/fd/"
                                                    + memory.number())
                                    .err())
                    .contains("not permitted");
            assertFails(Errno.EPERM, () -> LinuxIo.fcntlAddSeals(memory, Seals.WRITE));
        }
    }
}
