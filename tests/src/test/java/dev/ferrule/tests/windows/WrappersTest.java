package dev.ferrule.tests.windows;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.random;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Access;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.LockType;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.InetSockAddr;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.posix.term.Term;
import dev.ferrule.posix.time.Time;
import dev.ferrule.tests.portable.Program;
import dev.ferrule.windows.Handles;
import dev.ferrule.windows.fs.AccessMask;
import dev.ferrule.windows.fs.CreateFlags;
import dev.ferrule.windows.fs.Creation;
import dev.ferrule.windows.fs.FileAttributes;
import dev.ferrule.windows.fs.MoveFlags;
import dev.ferrule.windows.fs.ShareMode;
import dev.ferrule.windows.fs.WideFs;
import dev.ferrule.windows.fs.WinFs;
import dev.ferrule.windows.io.CompletionPort;
import dev.ferrule.windows.io.NamedPipes;
import dev.ferrule.windows.io.PipeMode;
import dev.ferrule.windows.io.PortPacket;
import dev.ferrule.windows.mem.WinMem;
import dev.ferrule.windows.process.Jobs;
import dev.ferrule.windows.process.Waits;
import dev.ferrule.windows.system.WinSys;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class WrappersTest extends OnWindows {
    private static final AccessMask BOTH = AccessMask.GENERIC_READ.or(AccessMask.GENERIC_WRITE);
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");

    private static Fd open(String path, CreateFlags flags) throws IOException {
        return WinFs.createFile(
                path, BOTH, ShareMode.READ.or(ShareMode.WRITE), Creation.OPEN_ALWAYS, flags);
    }

    private static MemorySegment wide(String text) {
        return MemorySegment.ofArray((text + '\0').toCharArray());
    }

    private static String pipeName() {
        return "\\\\.\\pipe\\ferrule-" + UUID.randomUUID();
    }

    @Test
    void sharingModesAndInformationClasses() throws IOException {
        Path path = dir.resolve("a");
        try (Fd top = Fs.open(dir, RDONLY);
                Fd file = WinFs.ntCreateFile(top, "a", BOTH, ShareMode.NONE, Creation.CREATE_NEW)) {
            Io.writeFully(file, ascii("abc"));
            assertFails(Errno.EBUSY, () -> open(path.toString(), CreateFlags.NONE));
            assertThat(WinFs.standardInfo(file).endOfFile()).isEqualTo(3);
            assertThat(WinFs.basicInfo(file).lastWriteTime())
                    .isEqualTo(Files.getLastModifiedTime(path).toInstant());
            assertThat(WinFs.reparseTag(file)).isZero();
        }
        WinFs.setFileAttributes(path.toString(), FileAttributes.READONLY);
        assertThat(Files.getAttribute(path, "dos:readonly")).isEqualTo(true);
        assertThat(WinFs.getFileAttributes(path.toString()).contains(FileAttributes.READONLY))
                .isTrue();
        WinFs.setFileAttributes(path.toString(), FileAttributes.NORMAL);
        WinFs.createDirectory(dir + "/d");
        WinFs.createHardLink(dir + "/d/b", path.toString());
        WinFs.deleteFile(path.toString());
        WinFs.moveFileEx(dir + "/d/b", dir + "/c", MoveFlags.NONE);
        WinFs.removeDirectory(dir + "/d");
        assertThat(dir.toFile().list()).containsExactly("c");
        assertThat(dir.resolve("c")).hasContent("abc");
    }

    @Test
    void theWideForms() throws IOException {
        try (Fd top = Fs.open(dir, RDONLY)) {
            WideFs.mkdiratW(top, wide("\u00e9"));
            WideFs.openatW(top, wide("\u00e9/a"), WRONLY.or(CREAT), 0666).close();
            WideFs.renameatW(top, wide("\u00e9/a"), top, wide("b"));
            WideFs.linkatW(top, wide("b"), top, wide("\u4e16"), AtFlags.NONE);
            WideFs.unlinkatW(top, wide("\u00e9"), AtFlags.REMOVEDIR);
            assertThat(WideFs.fstatatW(top, wide("b"), AtFlags.NONE).nlink()).isEqualTo(2);
            assertFails(
                    Errno.ENOENT,
                    () -> WideFs.faccessatW(top, wide("a"), Access.F_OK, AtFlags.NONE));
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> WideFs.realpathW(MemorySegment.ofArray(new char[] {'a'})));
        }
        assertThat(dir.toFile().list()).containsExactlyInAnyOrder("b", "\u4e16");
    }

    @Test
    void aJunctionIsALink() throws IOException {
        Path target = Files.createDirectory(dir.resolve("target"));
        try {
            WinFs.createJunction(dir + "/j", target.toString());
        } catch (ErrnoException.Unsupported e) {
            assertThat(dir.resolve("j")).doesNotExist();
            abort("needs reparse points");
        }
        assertThat(dir.resolve("j").toRealPath()).isEqualTo(target.toRealPath());
        assertThat(Fs.readlink(dir.resolve("j"))).isEqualTo(target.toString());
    }

    @Test
    void rangeLocksConflict() throws IOException {
        try (Fd first = open(dir + "/a", CreateFlags.NONE);
                Fd second = open(dir + "/a", CreateFlags.NONE)) {
            WinFs.lockFile(first, LockType.EXCLUSIVE, 0, 10);
            assertThat(WinFs.tryLockFile(second, LockType.SHARED, 9, 1)).isFalse();
            assertThat(WinFs.tryLockFile(second, LockType.SHARED, 10, 1)).isTrue();
            WinFs.lockFile(first, LockType.UNLOCK, 0, 10);
            assertThat(WinFs.tryLockFile(second, LockType.SHARED, 9, 1)).isTrue();
        }
    }

    @Test
    void aNamedPipeServesTheJdkAndMayPassForATerminal() throws IOException {
        String name =
                "\\\\.\\pipe\\msys-" + Long.toHexString(System.nanoTime()) + "-pty0-to-master";
        try (Fd server = NamedPipes.createNamedPipe(name, PipeMode.DUPLEX, false);
                var client = new RandomAccessFile(name, "rw")) {
            NamedPipes.connectNamedPipe(server);
            client.write(42);
            byte[] one = new byte[1];
            Io.readFully(server, one);
            assertThat(one).containsExactly(42);
            assertThat(Term.isCygwinPty(server) && Term.isatty(server)).isTrue();
            NamedPipes.disconnectNamedPipe(server);
            assertThatThrownBy(() -> client.write(1)).isInstanceOf(IOException.class);
        }
    }

    @Test
    void aPortCompletesTransfersAndCancelsOnClose() throws IOException {
        String name = pipeName();
        try (Fd server =
                        NamedPipes.createNamedPipe(
                                name, PipeMode.DUPLEX.or(PipeMode.OVERLAPPED), false);
                var client = new RandomAccessFile(name, "rw")) {
            try (CompletionPort port = CompletionPort.create()) {
                assertFails(Errno.EINVAL, () -> port.read(1, server, 9, 0));
                port.associate(server, 5);
                port.read(1, server, 9, 0);
                assertThat(port.take(SHORT)).isEmpty();
                client.write(ascii("hi"));
                PortPacket done = port.take(LONG).orElseThrow();
                assertThat(List.of(done.key(), done.token(), text(done.data())))
                        .containsExactly(5L, 1L, "hi");
                port.write(2, server, ascii("A"), 0);
                assertThat(client.read()).isEqualTo('A');
                assertThat(port.take(LONG).orElseThrow().count()).isOne();
                port.post(8, 3);
                assertThat(port.take(LONG).orElseThrow().key()).isEqualTo(8);
                port.read(3, server, 9, 0);
            }
            client.write(ascii("z"));
            assertThat(Io.read(server, new byte[9])).isOne();
        }
    }

    @Test
    void aPortCompletesTheTransfersOfASocket() throws IOException {
        try (var listener = new ServerSocket(0, 1, LOOPBACK);
                Fd socket = Net.socket(AddressFamily.INET, SocketType.STREAM);
                CompletionPort port = CompletionPort.create()) {
            Net.connect(socket, InetSockAddr.parse("127.0.0.1:" + listener.getLocalPort()));
            port.associate(socket, 5);
            try (Socket peer = listener.accept()) {
                port.read(1, socket, 9, 0);
                assertThat(port.take(SHORT)).isEmpty();
                peer.getOutputStream().write('A');
                assertThat(text(port.take(LONG).orElseThrow().data())).isEqualTo("A");
                port.write(2, socket, ascii("B"), 0);
                assertThat(peer.getInputStream().read()).isEqualTo('B');
                assertThat(port.take(LONG).orElseThrow().token()).isEqualTo(2);
                port.read(3, socket, 9, 0);
            }
            assertThat(port.take(LONG).orElseThrow().count()).isZero();
        }
    }

    @Test
    void aPortAcceptsAndCancelsOnClose() throws IOException {
        try (Fd listener = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Fd first = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Fd spare = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Fd event = Waits.createEvent(true)) {
            Net.bind(listener, InetSockAddr.parse("127.0.0.1:0"));
            Net.listen(listener, 2);
            int number = ((InetSockAddr) Net.getsockname(listener)).port();
            try (CompletionPort port = CompletionPort.create()) {
                port.associate(listener, 5);
                assertFails(Errno.ENOTSOCK, () -> port.accept(1, listener, event));
                port.accept(2, listener, first);
                assertThat(port.take(SHORT)).isEmpty();
                try (var peer = new Socket(LOOPBACK, number)) {
                    PortPacket done = port.take(LONG).orElseThrow();
                    assertThat(List.of(done.key(), done.token(), done.count()))
                            .containsExactly(5L, 2L, 0L);
                    assertThat(Net.getpeername(first))
                            .isEqualTo(InetSockAddr.parse("127.0.0.1:" + peer.getLocalPort()));
                    assertFails(Errno.ETIMEDOUT, () -> Io.read(first, new byte[1], SHORT));
                    Io.writeFully(first, ascii("A"));
                    assertThat(peer.getInputStream().read()).isEqualTo('A');
                }
                port.accept(3, listener, spare);
            }
            try (var peer = new Socket(LOOPBACK, number);
                    Fd second = Net.accept(listener)) {
                Io.writeFully(second, ascii("B"));
                assertThat(peer.getInputStream().read()).isEqualTo('B');
            }
        }
    }

    @Test
    void aPortTransfersSectorsOfAnUnbufferedFile() throws IOException {
        byte[] data = random(4096);
        try (Fd file = open(dir + "/a", CreateFlags.OVERLAPPED.or(CreateFlags.NO_BUFFERING));
                CompletionPort port = CompletionPort.create()) {
            port.associate(file, 0);
            port.write(1, file, data, 0);
            assertThat(port.take(LONG).orElseThrow().count()).isEqualTo(data.length);
            port.read(2, file, data.length, 0);
            assertThat(port.take(LONG).orElseThrow().data()).isEqualTo(data);
        }
        assertThat(dir.resolve("a")).hasBinaryContent(data);
    }

    @Test
    void aNamedMappingIsShared() throws IOException {
        String name = "ferrule-" + UUID.randomUUID();
        try (Fd first = WinMem.createFileMapping(name, 8192);
                Fd second = WinMem.createFileMapping(name, 8192);
                Mapping whole = Mem.mmap(first, 0, 8192, Protection.READ_WRITE, MapFlags.SHARED);
                Mapping half = Mem.mmap(second, 4096, 4096, Protection.READ, MapFlags.SHARED)) {
            whole.segment().set(JAVA_BYTE, 4096, (byte) 9);
            assertThat(half.segment().get(JAVA_BYTE, 0)).isEqualTo((byte) 9);
        }
    }

    @Test
    void aJobEndsItsProcessesAndWaitsSeeIt() throws IOException {
        try (Fd job = Jobs.createJobObject();
                Fd event = Waits.createEvent(true);
                Child child = Jobs.startIn(Program.spawn("sleep"), job).start()) {
            List<Fd> both = List.of(event, child.fd());
            assertThat(Jobs.activeProcesses(job)).isPositive();
            assertThat(Waits.waitForAny(both, SHORT)).isEmpty();
            Jobs.terminateJobObject(job, 1000);
            assertThat(Waits.waitForAny(both, LONG)).hasValue(1);
            assertThat(Waits.waitForAll(both, SHORT)).isFalse();
            Waits.setEvent(event);
            assertThat(Waits.waitForAll(both, LONG)).isTrue();
            Waits.resetEvent(event);
            assertThat(Waits.waitForAll(both, SHORT)).isFalse();
            assertThat(child.waitFor()).isEqualTo(new WaitStatus.Exited(1000));
        }
    }

    @Test
    void closingAJobCanKill() throws IOException {
        try (Child child = Program.spawn("sleep").start()) {
            try (Fd job = Jobs.createJobObject()) {
                Jobs.setLimits(job, true, 0, 0);
                Jobs.assignProcessToJobObject(job, child);
            }
            assertThat(child.waitFor(LONG)).isInstanceOf(WaitStatus.Exited.class);
        }
    }

    @Test
    void nulIsNoConsoleAndTheCounterRuns() throws IOException {
        try (Fd nul = Fs.open("NUL", RDWR)) {
            assertThat(Term.isatty(nul)).isFalse();
            assertThatThrownBy(() -> WinSys.getConsoleMode(nul)).isInstanceOf(ErrnoException.class);
        }
        long before = WinSys.queryPerformanceCounter();
        Time.nanosleep(SHORT);
        assertThat(
                        (WinSys.queryPerformanceCounter() - before)
                                * 1000
                                / WinSys.queryPerformanceFrequency())
                .isBetween(30L, 30_000L);
    }

    @Test
    void aRawHandleCanBeAdopted() throws IOException {
        assertFails(Errno.EBADF, () -> Handles.adopt(-1));
        Fd first = Fs.open(Files.writeString(dir.resolve("a"), "abc"), RDONLY);
        assertThat(Handles.handleOf(first)).isPositive();
        long handle = Handles.duplicate(first);
        first.close();
        try (Fd second = Handles.adopt(handle)) {
            assertThat(text(Io.readAll(second))).isEqualTo("abc");
        }
    }
}
