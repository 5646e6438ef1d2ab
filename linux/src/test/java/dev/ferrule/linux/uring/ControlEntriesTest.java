package dev.ferrule.linux.uring;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.linux.event.Epoll;
import dev.ferrule.linux.event.EpollEvents;
import dev.ferrule.linux.event.EpollFlags;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitFlags;
import dev.ferrule.posix.process.WaitStatus;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ControlEntriesTest extends RingTest {
    private static final Duration SOON = Duration.ofMillis(2);
    private static final Duration NEVER = Duration.ofDays(1);
    private static final int CANCELED = minus(Errno.ECANCELED);
    private static final int EXPIRED = minus(Errno.ETIME);

    @Test
    void polls() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            ring.pollAdd(1, pipe.write(), PollEvents.IN);
            ring.pollUpdate(2, 1, 3, PollEvents.OUT);
            assertThat(results(2))
                    .containsEntry(2L, 0)
                    .hasEntrySatisfying(
                            3L,
                            bits ->
                                    assertThat(PollEvents.ofBits(bits).contains(PollEvents.OUT))
                                            .isTrue());
            ring.pollMultishot(1, pipe.read(), PollEvents.IN);
            ring.submit();
            for (int i = 0; i < 3; i++) {
                Io.write(pipe.write(), new byte[1]);
                assertThat(Cqe.hasMore(next().flags())).isTrue();
                Io.read(pipe.read(), new byte[1]);
            }
            ring.pollRemove(2, 1);
            assertThat(results(2)).isEqualTo(Map.of(1L, CANCELED, 2L, 0));
        }
    }

    @Test
    void timeouts() throws IOException {
        ring.timeout(1, NEVER, 1, TimeoutFlags.NONE);
        ring.nop(2);
        assertThat(results(2).values()).containsOnly(0);
        ring.timeout(1, NEVER, 0, TimeoutFlags.BOOTTIME);
        ring.timeoutUpdate(2, 1, SOON, TimeoutFlags.NONE);
        assertThat(results(2)).isEqualTo(Map.of(1L, EXPIRED, 2L, 0));
        ring.timeout(1, NEVER, 0, TimeoutFlags.NONE);
        ring.timeoutRemove(2, 1);
        assertThat(results(2)).isEqualTo(Map.of(1L, CANCELED, 2L, 0));
        ring.timeout(1, NEVER, 0, TimeoutFlags.ABS.or(TimeoutFlags.REALTIME));
        assertThat(result()).as("a day after 1970").isEqualTo(EXPIRED);
        needs(RingOpcode.WAITID);
        ring.timeout(1, SOON, 2, TimeoutFlags.MULTISHOT);
        assertThat(List.of(next(), next()))
                .map(cqe -> Cqe.hasMore(cqe.flags()))
                .containsExactly(true, false);
    }

    @Test
    void aFailureEndsASoftLinkButNotAHardOne() throws IOException {
        ring.openat(1, at, "missing", OpenFlags.RDONLY, 0).link();
        ring.mkdirat(2, at, "soft", 0700);
        ring.openat(3, at, "missing", OpenFlags.RDONLY, 0).hardLink();
        ring.mkdirat(4, at, "hard", 0700);
        assertThat(results(4)).containsEntry(2L, CANCELED).containsEntry(4L, 0);
        assertThat(dir.toFile().list()).containsExactly("hard");
    }

    @Test
    void aLinkTimeoutAndEachCancelStopAWait() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            ring.read(1, pipe.read(), buffer(1), 0).link();
            ring.linkTimeout(2, SOON, TimeoutFlags.NONE);
            assertThat(results(2)).isEqualTo(Map.of(1L, CANCELED, 2L, EXPIRED));
            for (int i = 1; i <= 3; i++) {
                ring.read(i, pipe.read(), buffer(1), 0);
            }
            ring.timeout(4, NEVER, 0, TimeoutFlags.NONE);
            ring.cancel(9, 2);
            assertThat(results(2)).isEqualTo(Map.of(2L, CANCELED, 9L, 0));
            ring.cancelFd(9, pipe.read());
            assertThat(results(3)).isEqualTo(Map.of(1L, CANCELED, 3L, CANCELED, 9L, 2));
            ring.cancelAny(9);
            assertThat(results(2)).isEqualTo(Map.of(4L, CANCELED, 9L, 1));
            ring.cancel(9, 2);
            assertThat(result()).isEqualTo(minus(Errno.ENOENT));
        }
    }

    @Test
    void aDrainWaitsForAllBeforeIt() throws IOException {
        ring.timeout(1, SOON, 0, TimeoutFlags.NONE);
        ring.nop(2).drain();
        assertThat(List.of(next(), next())).map(Cqe::userData).containsExactly(1L, 2L);
    }

    @Test
    void changesAnEpoll() throws IOException {
        var events = new EpollEvents(1);
        try (Epoll epoll = Epoll.create();
                PipeEnds pipe = Io.pipe()) {
            ring.epollAdd(1, epoll, pipe.write(), EpollFlags.IN, 1).link();
            ring.epollModify(2, epoll, pipe.write(), EpollFlags.OUT, 77);
            assertThat(results(2).values()).containsOnly(0);
            assertThat(epoll.tryAwait(events)).isOne();
            assertThat(events.data(0)).isEqualTo(77);
            ring.epollRemove(1, epoll, pipe.write());
            assertThat(result()).isZero();
            assertThat(epoll.tryAwait(events)).isZero();
        }
    }

    @Test
    void messagesAndFilesGoToAnotherRing() throws IOException {
        needs(RingOpcode.SEND_ZC);
        try (IoUring other = IoUring.init(2);
                Fd file = file("")) {
            ring.msgRing(1, other, 55, 66);
            assertThat(result()).isZero();
            assertThat(other.copyCqe()).isEqualTo(new Cqe(55, 66, 0));
            ring.registerFiles(file);
            other.registerFilesSparse(3);
            ring.msgRingFd(1, other, 56, 0, 2);
            assertThat(result()).isZero();
            assertThat(other.copyCqe().userData()).isEqualTo(56);
            other.write(1, IoUring.slot(2), buffer("sent"), 0);
            other.submitAndWait(1);
            assertThat(dir.resolve("f")).hasContent("sent");
        }
    }

    @Test
    void waitsForAChild() throws IOException {
        needs(RingOpcode.WAITID);
        MemorySegment info = buffer(128);
        try (Child child = Spawn.of("sh", "-c", "exit 7").start()) {
            ring.waitid(1, child.fd(), WaitFlags.NOWAIT, info);
            assertThat(result()).isZero();
            assertThat(info.toArray(JAVA_INT)).contains(child.pid(), 7);
            assertThat(child.tryWait()).contains(new WaitStatus.Exited(7));
        }
    }

    @Test
    void futexes() throws IOException {
        needs(RingOpcode.FUTEX_WAITV);
        MemorySegment one = buffer(4);
        MemorySegment two = buffer(4).fill((byte) -1);
        ring.futexWait(1, one, 5);
        assertThat(result()).isEqualTo(minus(Errno.EAGAIN));
        ring.futexWait(1, two, -1);
        ring.futexWake(2, two, 1);
        assertThat(results(2)).isEqualTo(Map.of(1L, 0, 2L, 1));
        ring.futexWaitv(1, new MemorySegment[] {one, two}, new int[] {0, -1});
        ring.futexWake(2, two, 1);
        assertThat(results(2)).isEqualTo(Map.of(1L, 1, 2L, 1));
    }

    @Test
    void anOpenEntry() throws IOException {
        try (Fd file = file("")) {
            MemorySegment text = buffer("raw");
            ring.custom(1, RingOpcode.WRITE.code(), file)
                    .address(text.address())
                    .length(3)
                    .offset(0);
            assertThat(result()).isEqualTo(3);
            assertThat(dir.resolve("f")).hasContent("raw");
            ring.custom(1, 255, Fd.CWD);
            assertThat(result()).isEqualTo(minus(Errno.EINVAL));
        }
    }
}
