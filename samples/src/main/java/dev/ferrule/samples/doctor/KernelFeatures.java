package dev.ferrule.samples.doctor;

import dev.ferrule.linux.event.Epoll;
import dev.ferrule.linux.event.EpollEvents;
import dev.ferrule.linux.event.EpollFlags;
import dev.ferrule.linux.event.Inotify;
import dev.ferrule.linux.event.InotifyFlags;
import dev.ferrule.linux.event.InotifyMask;
import dev.ferrule.linux.event.TimerFd;
import dev.ferrule.linux.event.TimerFdFlags;
import dev.ferrule.linux.io.LinuxIo;
import dev.ferrule.linux.io.Seals;
import dev.ferrule.linux.mem.LinuxMem;
import dev.ferrule.linux.sandbox.Landlock;
import dev.ferrule.linux.sandbox.Sandbox;
import dev.ferrule.linux.sandbox.Seccomp;
import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.net.ControlMessage;
import dev.ferrule.posix.net.IpAddress;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.Ipv6Address;
import dev.ferrule.posix.net.Message;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.Received;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.time.ClockId;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;

/** The trials of memory, sockets and events. */
final class KernelFeatures {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final int HUGE_PAGE = 2 << 20;

    private KernelFeatures() {}

    static List<Feature> all() {
        return List.of(
                new Feature("sealed memfd", KernelFeatures::sealedMemfd),
                new Feature("locked memory", KernelFeatures::lockedMemory),
                new Feature("reserved huge pages", KernelFeatures::hugePages),
                new Feature("IPv6", () -> datagrams(Ipv6Address.LOOPBACK, 0)),
                new Feature("UDP segmentation", () -> datagrams(Ipv4Address.LOOPBACK, 2)),
                new Feature("passing descriptors", KernelFeatures::passing),
                new Feature("epoll and timerfd", KernelFeatures::timer),
                new Feature("inotify", KernelFeatures::inotify),
                new Feature("io_uring", KernelFeatures::ring),
                new Feature("seccomp", Seccomp::isAvailable),
                new Feature("Landlock (ABI " + Landlock.abi() + ")", () -> Landlock.abi() > 0),
                new Feature("sandbox", KernelFeatures::sandbox));
    }

    private static boolean sandbox() throws ErrnoException {
        try (Child child = Sandbox.create().start(Spawn.of("/bin/sh", "-c", "test $$ = 2"))) {
            return child.waitFor().isSuccess();
        }
    }

    private static boolean ring() throws ErrnoException {
        try (IoUring ring = IoUring.init(1)) {
            ring.nop(7);
            ring.submitAndWait(1);
            return ring.copyCqe().userData() == 7;
        }
    }

    private static boolean sealedMemfd() throws ErrnoException {
        try (Fd file = LinuxMem.sealedMemfd("doctor", MemorySegment.ofArray(new byte[1]))) {
            return LinuxIo.fcntlGetSeals(file).contains(Seals.WRITE);
        }
    }

    private static boolean lockedMemory() throws ErrnoException {
        try (Mapping page = Mem.mmapConfined(1, Protection.READ_WRITE, MapFlags.PRIVATE)) {
            page.lock();
            return page.resident().get(0);
        }
    }

    private static boolean hugePages() throws ErrnoException {
        try (Mapping page =
                Mem.mmapConfined(
                        HUGE_PAGE,
                        Protection.READ_WRITE,
                        MapFlags.PRIVATE.or(MapFlags.HUGETLB).or(MapFlags.POPULATE))) {
            return page.resident().get(0);
        }
    }

    /** Sends itself four bytes, in segments of the given size if that is not 0. */
    private static boolean datagrams(IpAddress loopback, int segment) throws ErrnoException {
        try (Fd socket = Net.socket(loopback.family(), SocketType.DGRAM)) {
            Net.bind(socket, loopback.port(0));
            Message message = Message.of(new byte[4]).to(Net.getsockname(socket));
            Net.sendmsg(
                    socket,
                    segment == 0 ? message : message.with(new ControlMessage.SegmentSize(segment)),
                    MsgFlags.NONE);
            return Net.recv(socket, new byte[4], MsgFlags.NONE, PATIENCE)
                    == (segment == 0 ? 4 : segment);
        }
    }

    private static boolean passing() throws ErrnoException {
        try (SocketPair pair = Net.socketpair(SocketType.DGRAM);
                PipeEnds pipe = Io.pipe()) {
            Net.sendmsg(
                    pair.first(),
                    Message.of().with(new ControlMessage.Rights(List.of(pipe.read()))),
                    MsgFlags.NONE);
            try (Received received =
                    Net.recvmsg(pair.second(), new MemorySegment[0], 1, MsgFlags.NONE, PATIENCE)) {
                return received.descriptors().size() == 1;
            }
        }
    }

    private static boolean timer() throws ErrnoException {
        try (Epoll epoll = Epoll.create();
                TimerFd timer = TimerFd.create(ClockId.MONOTONIC, TimerFdFlags.NONE)) {
            epoll.add(timer.fd(), EpollFlags.IN, 0);
            timer.set(Duration.ofMillis(1), Duration.ZERO);
            return epoll.await(new EpollEvents(1), PATIENCE) == 1;
        }
    }

    private static boolean inotify() throws ErrnoException {
        try (Inotify inotify = Inotify.create(InotifyFlags.NONE)) {
            inotify.addWatch(System.getProperty("java.home"), InotifyMask.OPEN);
            Fs.opendir(System.getProperty("java.home")).close();
            return !inotify.read(PATIENCE).isEmpty();
        }
    }
}
