package dev.ferrule.tests.windows;

import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.MemoryAdvice;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.windows.mem.MemoryRegion;
import dev.ferrule.windows.mem.WinMem;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

class VirtualMemoryTest extends OnWindows {
    private static final long PAGE = 4096;
    private static final long SIZE = 1L << 33;
    private static final int MEM_COMMIT = 0x1000;
    private static final int MEM_RESERVE = 0x2000;
    private static final int PAGE_NOACCESS = 1;
    private static final int PAGE_READONLY = 2;
    private static final int PAGE_READWRITE = 4;
    private static final int PAGE_GUARD = 0x100;

    /** Returns the state of a page, and the protection of a committed one, as Windows has them. */
    private static List<Integer> page(long address) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment info = arena.allocate(48, Long.BYTES);
            assertThat(Kernel32.call("VirtualQuery", address, info.address(), 48)).isEqualTo(48);
            int state = info.get(JAVA_INT, 32);
            return state == MEM_COMMIT ? List.of(state, info.get(JAVA_INT, 36)) : List.of(state);
        }
    }

    private static Mapping reserve() throws IOException {
        return Mem.mmap(SIZE, Protection.NONE, MapFlags.PRIVATE);
    }

    @Test
    void pagesAreReservedCommittedProtectedAndDecommitted() throws IOException {
        try (Mapping space = reserve()) {
            long second = space.address() + PAGE;
            assertThat(page(second)).containsExactly(MEM_RESERVE);
            space.protect(PAGE, PAGE, Protection.READ_WRITE);
            space.segment(PAGE, PAGE).set(JAVA_BYTE, 0, (byte) 7);
            assertThat(page(second)).containsExactly(MEM_COMMIT, PAGE_READWRITE);
            space.protect(Protection.NONE);
            assertThat(page(second)).containsExactly(MEM_COMMIT, PAGE_NOACCESS);
            assertThat(page(second + PAGE)).containsExactly(MEM_RESERVE);
            space.protect(PAGE, PAGE, Protection.READ);
            assertThat(page(second)).containsExactly(MEM_COMMIT, PAGE_READONLY);
            assertThat(space.segment(PAGE, 1).get(JAVA_BYTE, 0)).isEqualTo((byte) 7);

            space.protect(Protection.NONE);
            space.advise(MemoryAdvice.DONTNEED);
            assertThat(page(second)).containsExactly(MEM_RESERVE);
            space.protect(PAGE, PAGE, Protection.READ);
            assertThat(space.segment(PAGE, 1).get(JAVA_BYTE, 0)).isZero();
        }
    }

    @Test
    void pagesThatASegmentCanReachAreNotDecommitted() throws IOException {
        try (Mapping space = reserve()) {
            space.protect(PAGE, PAGE, Protection.READ);
            assertFails(Errno.EOPNOTSUPP, () -> space.advise(MemoryAdvice.DONTNEED));
            assertThat(page(space.address() + PAGE)).containsExactly(MEM_COMMIT, PAGE_READONLY);
        }
    }

    @Test
    void aQueryFindsRunsOfPages() throws IOException {
        try (Mapping space = reserve();
                Arena arena = Arena.ofConfined()) {
            long base = space.address();
            space.protect(PAGE, 2 * PAGE, Protection.READ_WRITE);
            MemoryRegion used = WinMem.virtualQuery(base + PAGE + 1);
            assertThat(List.of(used.address(), used.size(), used.allocationBase()))
                    .containsExactly(base + PAGE, 2 * PAGE, base);
            assertThat(used.state()).isEqualTo(MemoryRegion.State.COMMITTED);
            assertThat(used.protection()).isEqualTo(Protection.READ_WRITE);
            MemoryRegion rest = WinMem.virtualQuery(base + 3 * PAGE);
            assertThat(rest.size()).isEqualTo(SIZE - 3 * PAGE);
            assertThat(rest).asString().contains("RESERVED", "NONE");

            long old = arena.allocate(JAVA_INT).address();
            int guarded = PAGE_READWRITE | PAGE_GUARD;
            assertThat(Kernel32.call("VirtualProtect", base + PAGE, PAGE, guarded, old))
                    .isNotZero();
            assertThat(WinMem.virtualQuery(base + PAGE).protection()).isEqualTo(Protection.NONE);
        }
    }

    @Test
    void aQueryTakesAnyAddress() throws IOException {
        try (FileChannel file = FileChannel.open(Files.writeString(dir.resolve("a"), "x"));
                Arena arena = Arena.ofConfined()) {
            long view = file.map(FileChannel.MapMode.READ_ONLY, 0, 1, arena).address();
            assertThat(WinMem.virtualQuery(view).protection()).isEqualTo(Protection.READ);
        }
        assertThat(WinMem.virtualQuery(0).state()).isEqualTo(MemoryRegion.State.FREE);
        assertFails(Errno.EINVAL, () -> WinMem.virtualQuery(-1));
    }
}
