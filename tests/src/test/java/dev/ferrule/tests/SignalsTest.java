package dev.ferrule.tests;

import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.linux.event.Epoll;
import dev.ferrule.linux.event.EpollEvents;
import dev.ferrule.linux.event.EpollFlags;
import dev.ferrule.linux.event.TimerFd;
import dev.ferrule.linux.event.TimerFdFlags;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SockOpt;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.net.UnixSockAddr;
import dev.ferrule.posix.poll.Poll;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.poll.PollSet;
import dev.ferrule.posix.time.ClockId;
import dev.ferrule.posix.time.Time;
import dev.ferrule.testing.Jvm;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Blocking calls that a real signal interrupts. strace sends it to the calling thread, as the call
 * begins.
 */
class SignalsTest {
    @TempDir Path dir;

    /** The JVM has a handler for SIGPIPE that does nothing, and so a call sees {@code EINTR}. */
    private String run(String calls, String fault, String step) {
        return sh(
                dir,
                Jvm.traced(
                                "-e trace=%s -e inject=%s:%s".formatted(calls, calls, fault),
                                Steps.class)
                        + " "
                        + step);
    }

    @Test
    void aSleepGoesOnForTheTimeThatIsLeft() {
        assertThat(run("clock_nanosleep", "signal=SIGPIPE:when=1..3", "sleep")).isEqualTo("true");

        List<Long> asked =
                sh(dir, "sed -nE 's/.*MONOTONIC, 0, .tv_sec=0, tv_nsec=([0-9]+).*/\\1/p' trace")
                        .lines()
                        .map(Long::valueOf)
                        .toList();
        assertThat(asked).hasSize(4).doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @CsvSource({"epoll_pwait,epoll", "'?poll,ppoll',poll", "epoll_pwait,timedEpoll"})
    void aWaitGoesOn(String calls, String step) {
        assertThat(run(calls, "signal=SIGPIPE:when=1..2", step)).isEqualTo("1");
    }

    @Test
    void anInterruptedConnectIsAwaitedAndNotRepeated() {
        assertThat(run("connect", "signal=SIGPIPE", "connect")).isEqualTo("true");
        assertThat(sh(dir, "grep AF_INET trace")).contains("EINTR").hasLineCount(1);
    }

    @Test
    void aUnixConnectThatNeverBeganIsMadeAgain() {
        assertThat(run("connect", "error=EINTR:when=1", "unix")).isEqualTo("s");
    }

    static class Steps {
        public static void main(String[] args) throws IOException {
            System.out.println(
                    switch (args[0]) {
                        case "sleep" -> sleep();
                        case "connect" -> connect();
                        case "unix" -> unix();
                        default -> await(args[0]);
                    });
        }

        private static Object sleep() throws IOException {
            long start = System.nanoTime();
            Time.clockNanosleep(ClockId.MONOTONIC, Duration.ofMillis(300));
            return System.nanoTime() - start >= 300_000_000;
        }

        private static Object await(String how) throws IOException {
            TimerFd timer = TimerFd.create(ClockId.MONOTONIC, TimerFdFlags.NONE);
            Epoll epoll = Epoll.create();
            epoll.add(timer.fd(), EpollFlags.IN, 0);
            var set = new PollSet();
            set.add(timer.fd(), PollEvents.IN);
            timer.set(Duration.ofMillis(500), Duration.ZERO);
            return how.equals("poll")
                    ? Poll.poll(set)
                    : how.equals("epoll")
                            ? epoll.await(new EpollEvents(1))
                            : epoll.await(new EpollEvents(1), Duration.ofMinutes(1));
        }

        /** A send timeout keeps the kernel from restarting the call by itself. */
        private static Object connect() throws IOException {
            Fd listener = Net.socket(AddressFamily.INET, SocketType.STREAM);
            Net.bind(listener, Ipv4Address.LOOPBACK.port(0));
            Net.listen(listener, 1);
            Fd socket = Net.socket(AddressFamily.INET, SocketType.STREAM);
            Net.setsockopt(socket, SockOpt.SNDTIMEO, Duration.ofMinutes(1));
            Net.connect(socket, Net.getsockname(listener));
            return Net.getpeername(socket).equals(Net.getsockname(listener));
        }

        private static Object unix() throws IOException {
            Fd listener = Net.socket(AddressFamily.UNIX, SocketType.STREAM);
            Net.bind(listener, UnixSockAddr.of("s"));
            Net.listen(listener, 1);
            Fd socket = Net.socket(AddressFamily.UNIX, SocketType.STREAM);
            Net.connect(socket, UnixSockAddr.of("s"));
            return Net.getpeername(socket);
        }
    }
}
