package dev.ferrule.linux.uring;

import static dev.ferrule.linux.uring.IoUring.CURRENT_OFFSET;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.linux.fs.FallocateFlags;
import dev.ferrule.linux.fs.RenameFlags;
import dev.ferrule.linux.fs.ResolveFlags;
import dev.ferrule.linux.fs.Statx;
import dev.ferrule.linux.fs.StatxMask;
import dev.ferrule.linux.fs.SyncRangeFlags;
import dev.ferrule.linux.fs.XattrFlags;
import dev.ferrule.linux.io.SpliceFlags;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.FileAdvice;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.MemoryAdvice;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.testing.Bytes;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class FileEntriesTest extends RingTest {
    @Test
    void theFrontDoor() throws IOException {
        MemorySegment segment = buffer(9);
        try (Fd file = file("hello")) {
            ring.read(7L, file, segment, 0);
            ring.submitAndWait(1);
            List<Cqe> seen = new ArrayList<>();
            assertThat(
                            ring.drain((userData, result, flags) ->
                                    seen.add(new Cqe(userData, result, flags))))
                    .isOne();
            assertThat(seen).containsExactly(new Cqe(7, 5, 0));
            assertThat(text(segment, 5)).isEqualTo("hello");
        }
    }

    @Test
    void writesAndReadsInEachForm() throws IOException {
        MemorySegment fixed = buffer("FIXED...");
        ring.registerBuffers(buffer(1), fixed);
        try (Fd file = file("")) {
            ring.write(1, file, buffer("ab"), CURRENT_OFFSET).link();
            ring.writev(2, file, new MemorySegment[] {buffer("c"), buffer("de")}, CURRENT_OFFSET)
                    .link();
            ring.writeFixed(3, file, fixed.asSlice(0, 5), 5, 1).link();
            ring.syncFileRange(4, file, 0, 10, SyncRangeFlags.WRITE).link();
            ring.fdatasync(5, file).link();
            ring.fsync(6, file).async();
            assertThat(results(6)).isEqualTo(Map.of(1L, 2, 2L, 3, 3L, 5, 4L, 0, 5L, 0, 6L, 0));
            assertThat(dir.resolve("f")).hasContent("abcdeFIXED");
            MemorySegment[] parts = {buffer(1), buffer(2)};
            ring.readv(1, file, parts, 3);
            ring.readFixed(2, file, fixed.asSlice(5), 0, 1);
            assertThat(results(2)).isEqualTo(Map.of(1L, 3, 2L, 3));
            assertThat(text(parts[0], 1) + "|" + text(parts[1], 2) + "|" + text(fixed, 8))
                    .isEqualTo("d|eF|FIXEDabc");
            ring.unregisterBuffers();
            ring.readFixed(1, file, fixed, 0, 1);
            assertThat(result()).isEqualTo(minus(Errno.EFAULT));
        }
    }

    @Test
    void sizesAndOffsetsPastFourGibibytes() throws IOException {
        needs(RingOpcode.FTRUNCATE);
        try (Fd file = file("")) {
            ring.ftruncate(1, file, 5L << 30);
            assertThat(result()).isZero();
            assertThat(dir.resolve("f")).hasSize(5L << 30);
            ring.fallocate(1, file, FallocateFlags.NONE, 6L << 30, 4096);
            assertThat(result()).isZero();
            assertThat(dir.resolve("f")).hasSize((6L << 30) + 4096);
            ring.write(1, file, buffer("z"), 7L << 30);
            assertThat(result()).isOne();
            assertThat(sh(dir, "stat -c %s f; tail -c1 f")).isEqualTo(((7L << 30) + 1) + "\nz");
        }
    }

    @Test
    void adviceReachesTheKernel() throws IOException {
        try (PipeEnds pipe = Io.pipe();
                Fd file = file("x");
                Mapping page =
                        Mem.mmap(Mem.getpagesize(), Protection.READ_WRITE, MapFlags.PRIVATE)) {
            page.segment().fill((byte) 1);
            ring.fadvise(1, file, 0, 1, FileAdvice.WILLNEED);
            ring.fadvise(2, pipe.read(), 0, 1, FileAdvice.WILLNEED);
            ring.madvise(3, page.segment(), MemoryAdvice.DONTNEED);
            assertThat(results(3)).isEqualTo(Map.of(1L, 0, 2L, minus(Errno.ESPIPE), 3L, 0));
            assertThat(page.segment().toArray(JAVA_BYTE)).containsOnly(0);
            assertFails(
                    Errno.EINVAL,
                    () -> ring.madvise(1, page.segment().asSlice(0, 1), MemoryAdvice.DONTNEED));
        }
    }

    @Test
    void namesInAChain() throws IOException {
        Files.writeString(dir.resolve("f"), "four");
        MemorySegment stat = buffer(Statx.SIZE);
        ring.mkdirat(1, at, "d", 0700).link();
        ring.linkat(2, at, "f", at, "d/caf\udce9", AtFlags.NONE).link();
        ring.symlinkat(3, "f", at, "s").link();
        ring.renameat(4, at, "s", at, "t", RenameFlags.NOREPLACE).link();
        ring.statx(5, at, "t", AtFlags.NONE, StatxMask.BASIC_STATS, stat).link();
        ring.unlinkat(6, at, "f", AtFlags.NONE);
        assertThat(results(6).values()).containsOnly(0);
        assertThat(sh(dir, "find * -printf '%p %m %l\\n' | sort"))
                .isEqualTo("d 700 \nd/caf\u00e9 " + sh(dir, "stat -c %a d/*") + " \nt 777 f");
        assertThat(Statx.from(stat)).returns(4L, Statx::size).returns(2L, Statx::nlink);
    }

    @Test
    void opensCloseOnExecAndCloses() throws IOException {
        ring.openat(1, at, "f", OpenFlags.CREAT, 0600);
        Fd file = Fd.adopt(next().orThrow("openat"));
        int number = file.number();
        assertThat(Proc.target(number)).isEqualTo(dir + "/f");
        assertThat(Proc.isCloseOnExec(number)).isTrue();
        assertFails(Errno.EINVAL, () -> ring.close(1, Fd.borrow(number)));
        ring.close(1, file);
        assertThat(result()).isZero();
        assertThat(file.isOpen()).isFalse();
        assertThat(Proc.openFiles(dir + "/f")).isEmpty();
        ring.openat2(1, at, "../x", OpenFlags.RDONLY, 0, ResolveFlags.BENEATH);
        assertFails(Errno.EXDEV, () -> next().orThrow("openat2"));
    }

    @Test
    void directDescriptorsNeverEnterTheTable() throws IOException {
        needs(RingOpcode.FIXED_FD_INSTALL);
        Files.writeString(dir.resolve("f"), "slot");
        MemorySegment into = buffer(4);
        ring.registerFilesSparse(2);
        ring.openat(1, at, "f", OpenFlags.RDONLY, 0).intoSlot(0).link();
        ring.read(2, IoUring.slot(0), into, 0).link();
        ring.openat2(3, at, "f", OpenFlags.RDONLY, 0, ResolveFlags.NONE).intoFreeSlot();
        assertThat(results(3)).isEqualTo(Map.of(1L, 0, 2L, 4, 3L, 1));
        assertThat(text(into, 4)).isEqualTo("slot");
        assertThat(Proc.openFiles(dir + "/f")).isEmpty();
        ring.fixedFdInstall(1, 1);
        try (Fd real = Fd.adopt(result())) {
            assertThat(Proc.target(real.number())).isEqualTo(dir + "/f");
            assertThat(Proc.isCloseOnExec(real.number())).isTrue();
        }
        ring.close(1, IoUring.slot(0)).link();
        ring.read(2, IoUring.slot(0), into, 0);
        assertThat(results(2)).isEqualTo(Map.of(1L, 0, 2L, minus(Errno.EBADF)));
        assertFails(Errno.EBADF, () -> Io.read(IoUring.slot(1), into));
        assertThatIllegalStateException().isThrownBy(() -> ring.nop(1).intoSlot(0));
    }

    @Test
    void registeredFilesOutliveTheirDescriptors() throws IOException {
        try (Fd file = file("");
                PipeEnds pipe = Io.pipe()) {
            ring.registerFiles(pipe.write(), pipe.write());
            ring.registerFilesUpdate(1, file);
            ring.filesUpdate(1, Arena.global().allocateFrom(JAVA_INT, file.number()), 0);
            assertThat(result()).isOne();
        }
        ring.write(1, IoUring.slot(0), buffer("a"), 0);
        ring.write(2, IoUring.slot(1), buffer("b"), 1);
        assertThat(results(2).values()).containsOnly(1);
        assertThat(dir.resolve("f")).hasContent("ab");
        ring.unregisterFiles();
        ring.fsync(1, IoUring.slot(0));
        assertThat(result()).isEqualTo(minus(Errno.EBADF));
    }

    @Test
    void extendedAttributes() throws IOException {
        Needs.xattrs(dir);
        MemorySegment value = buffer(8);
        try (Fd file = file("")) {
            ring.setxattr(1, dir + "/f", "user.a", Bytes.ascii("one"), XattrFlags.NONE).link();
            ring.fsetxattr(2, file, "user.b", Bytes.ascii("two"), XattrFlags.CREATE).link();
            ring.fgetxattr(3, file, "user.a", value.asSlice(0, 3)).link();
            ring.getxattr(4, dir + "/f", "user.b", value.asSlice(3));
            assertThat(results(4)).isEqualTo(Map.of(1L, 0, 2L, 0, 3L, 3, 4L, 3));
            assertThat(text(value, 6)).isEqualTo("onetwo");
            assertThat(sh(dir, "getfattr --only-values -n user.b f")).isEqualTo("two");
        }
    }

    @Test
    void spliceAndTee() throws IOException {
        try (Fd file = file("012345");
                PipeEnds one = Io.pipe();
                PipeEnds two = Io.pipe()) {
            ring.registerFiles(file);
            ring.splice(1, IoUring.slot(0), 2, one.write(), CURRENT_OFFSET, 3, SpliceFlags.NONE)
                    .link();
            ring.tee(2, one.read(), two.write(), 3, SpliceFlags.NONE);
            assertThat(results(2).values()).containsOnly(3);
            assertThat(two.read().asInputStream().readNBytes(3)).asString().isEqualTo("234");
        }
    }

    @Test
    void theKernelPicksBuffers() throws IOException {
        needs(RingOpcode.READ_MULTISHOT);
        MemorySegment pool = buffer(12);
        try (Fd file = file("abcdef");
                PipeEnds pipe = Io.pipe()) {
            ring.provideBuffers(1, pool, 4, 9, 100);
            assertThat(result()).isZero();
            ring.read(1, file, 9, 1);
            Cqe read = next();
            assertThat(text(pool.asSlice(4L * (Cqe.bufferId(read.flags()) - 100)), read.result()))
                    .isEqualTo("bcde");
            ring.removeBuffers(1, 5, 9);
            assertThat(result()).isEqualTo(2);
            BufferRing buffers = ring.registerBufferRing(3, 2, 8);
            ring.readMultishot(1, pipe.read(), 3);
            // Past the wrap of the 16-bit tail.
            for (int i = 0; i < 70_000; i++) {
                Io.write(pipe.write(), Bytes.ascii("" + i));
                Cqe cqe = next();
                int id = Cqe.bufferId(cqe.flags());
                assertThat(text(buffers.buffer(id), cqe.result())).isEqualTo("" + i);
                buffers.recycle(id);
            }
            assertFails(Errno.EEXIST, () -> ring.registerBufferRing(3, 2, 8));
            assertFails(Errno.EINVAL, () -> ring.registerBufferRing(4, 3, 8));
        }
    }

    @Test
    void aRefusedEntryIsNotAddedAndHoldsNothing() throws IOException {
        try (Fd file = file("x")) {
            MemorySegment closed;
            try (Arena arena = Arena.ofConfined()) {
                closed = arena.allocate(1);
            }
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> ring.read(1, file, MemorySegment.ofArray(new byte[1]), 0));
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> ring.read(1, file, buffer(1).asReadOnly(), 0));
            assertThatIllegalStateException().isThrownBy(() -> ring.write(1, file, closed, 0));
            assertThatThrownBy(() ->
                            ring.statx(1, file, "", AtFlags.EMPTY_PATH, StatxMask.SIZE, buffer(8)))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            assertFails(Errno.EINVAL, () -> ring.unlinkat(1, file, "f\0.png", AtFlags.NONE));
        }
        assertThat(ring.submit()).isZero();
        assertThat(Proc.openFiles(dir + "/f")).isEmpty();
    }

    @Test
    void aDescriptorClosedBeforeTheSubmissionIsStillTheSameFile() throws IOException {
        try (Fd file = file("")) {
            ring.write(1, file, buffer("mine"), 0);
        }
        try (Fd _ = Fs.open(dir.resolve("other"), OpenFlags.RDWR.or(OpenFlags.CREAT), 0600)) {
            assertThat(result()).isEqualTo(4);
        }
        assertThat(dir.resolve("f")).hasContent("mine");
        assertThat(dir.resolve("other")).isEmptyFile();
        assertThat(Proc.openFiles(dir + "/f")).isEmpty();
    }
}
