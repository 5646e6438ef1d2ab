package dev.ferrule.posix.net;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.net.Sockets.NONE;
import static dev.ferrule.posix.net.Sockets.PATIENCE;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UnixTest {
    private static final String PYTHON =
            """
            import os, socket, struct, sys
            s = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
            s.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
            s.connect('s')
            """;

    @RegisterExtension final Sockets sockets = new Sockets();
    @TempDir Path dir;

    private Background<String> peer;

    /** Returns a connection from a Python program, whose output is then in {@link #peer}. */
    private Fd python(String program) throws IOException {
        Fd listener = sockets.bound(UnixSockAddr.of(dir.resolve("s")), SocketType.SEQPACKET);
        Net.setsockopt(listener, SockOpt.PASSCRED, true);
        Net.listen(listener, 1);
        String command = Shell.python(PYTHON + program);
        peer = Background.start(() -> sh(dir, command));
        return sockets.keep(Net.accept(listener, PATIENCE));
    }

    private static Received receive(Fd socket, int maxDescriptors) throws IOException {
        return Net.recvmsg(
                socket,
                new MemorySegment[] {MemorySegment.ofArray(new byte[9])},
                maxDescriptors,
                NONE);
    }

    @Test
    void aPathOfTheFullLengthComesBackExactly() throws IOException {
        String full = (dir + "/caf\udce9" + "x".repeat(108)).substring(0, 108);
        Fd listener = sockets.listening(UnixSockAddr.of(full), 1);
        Fd client = sockets.open(AddressFamily.UNIX, SocketType.STREAM);
        Net.connect(client, UnixSockAddr.of(full));

        assertThat(Net.getsockname(listener))
                .isEqualTo(Net.getpeername(client))
                .isEqualTo(UnixSockAddr.of(full));
        assertThat(sh(dir, "find $PWD -type s")).hasSize(108);
        assertThat(Net.getsockname(client)).isEqualTo(new UnixSockAddr.Unnamed());
    }

    @Test
    void whatDoesNotFitIsRefusedAndNotCut() throws IOException {
        Fd socket = sockets.open(AddressFamily.UNIX, SocketType.STREAM);

        assertFails(
                Errno.ENAMETOOLONG,
                () ->
                        Net.bind(
                                socket,
                                UnixSockAddr.of((dir + "/" + "x".repeat(109)).substring(0, 109))));
        assertFails(
                Errno.ENAMETOOLONG,
                () -> Net.bind(socket, UnixSockAddr.of(dir + "/" + "é".repeat(54))));
        assertFails(
                Errno.ENAMETOOLONG,
                () -> Net.bind(socket, new UnixSockAddr.Abstract("x".repeat(108))));
        assertFails(Errno.EINVAL, () -> Net.bind(socket, UnixSockAddr.of(dir + "/a\0b")));
        assertFails(Errno.ENOENT, () -> Net.bind(socket, UnixSockAddr.of("")));
        assertThat(dir).isEmptyDirectory();
    }

    @Test
    void abstractNamesKeepTheirNuls() throws IOException {
        var name = new UnixSockAddr.Abstract("f" + Proc.PID + "\0a\0");
        Fd socket = sockets.bound(name, SocketType.DGRAM);
        sh(
                dir,
                Shell.python(
                        """
                        import socket
                        s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
                        s.sendto(b'1', b'\\0f%1$d\\0a\\0')
                        s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
                        s.bind(b'\\0p%1$d'.ljust(108, b'\\0'))
                        s.sendto(b'2', b'\\0f%1$d\\0a\\0')
                        """
                                .formatted(Proc.PID)));

        assertThat(Net.getsockname(socket)).isEqualTo(name);
        assertThat(receive(socket, 0).from()).isEmpty();
        assertThat(receive(socket, 0).from())
                .contains(
                        new UnixSockAddr.Abstract(
                                ("p" + Proc.PID + "\0".repeat(107)).substring(0, 107)));
        assertThat(Net.getsockname(sockets.bound(new UnixSockAddr.Unnamed(), SocketType.DGRAM)))
                .asString()
                .matches("@[0-9a-f]{5}");
    }

    @Test
    void sendsDescriptorsAndCredentials() throws IOException {
        sh(dir, "printf one > a; printf two > b");
        Fd socket =
                python(
                        """
                        data, (creds, rights), _, _ = s.recvmsg(9, 200)
                        print(data, struct.unpack('3i', creds[2])[0], [os.read(fd, 9) for fd in struct.unpack('2i', rights[2])])
                        """);
        Stat mine = Fs.stat(dir.resolve("a"));
        var files =
                new ControlMessage.Rights(
                        List.of(
                                sockets.keep(Fs.open(dir.resolve("a"), RDONLY)),
                                sockets.keep(Fs.open(dir.resolve("b"), RDONLY))));
        Net.sendmsg(
                socket,
                Message.of(ascii("hi"))
                        .with(files)
                        .with(
                                new ControlMessage.Credentials(
                                        (int) Proc.PID, mine.uid(), mine.gid())),
                NONE);

        assertThat(peer.join()).isEqualTo("b'hi' " + Proc.PID + " [b'one', b'two']");
    }

    @ParameterizedTest
    @CsvSource({"3,3", "3,1000", "3,2", "3,0", "253,253", "253,1"})
    void everyDescriptorThatArrivesIsOwnedOrClosed(int sent, int allowed) throws IOException {
        assumeFalse(
                Needs.QEMU && sent == 253 && allowed == 1,
                "qemu-user takes more descriptors than the buffer holds, and leaks the rest");
        sh(dir, "touch f");
        Fd socket =
                python(
                        "socket.send_fds(s, [b'x'], [os.open('f', 0)] * %d); print(os.getpid(), os.getuid(), os.getgid())"
                                .formatted(sent));

        try (Received received = receive(socket, allowed)) {
            var sender = received.control(ControlMessage.Credentials.class).orElseThrow();
            assertThat(sender.pid() + " " + sender.uid() + " " + sender.gid())
                    .isEqualTo(peer.join());
            assertThat(Net.getsockopt(socket, SockOpt.PEERCRED)).isEqualTo(sender);
            assertThat(received.isControlTruncated()).isEqualTo(allowed < sent);
            assertThat(received.descriptors())
                    .hasSize(Math.min(sent, allowed))
                    .hasSameSizeAs(Proc.openFiles(dir))
                    .allMatch(fd -> Proc.isCloseOnExec(fd.number()));
        }
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    @Test
    void aReceiveWithNoRoomForControlLeaksNothing() throws IOException {
        sh(dir, "touch f");
        Fd socket = python("socket.send_fds(s, [b'x'], [os.open('f', 0)])");

        assertThat(Net.recvfrom(socket, new byte[1], NONE).isControlTruncated()).isTrue();
        assertThat(Proc.openFiles(dir)).isEmpty();
        assertThat(peer.join()).isEmpty();
    }

    @Test
    void aPidfdIsOwnedToo() throws IOException {
        SocketPair pair = sockets.keep(Net.socketpair(SocketType.DGRAM));
        assumeTrue(
                catchThrowable(() -> Net.setsockopt(pair.second(), SockOpt.PASSPIDFD, true))
                        == null,
                "needs Linux 6.5");
        Net.send(pair.first(), new byte[1], NONE);

        Fd pidfd;
        try (Received received = receive(pair.second(), 0)) {
            pidfd = received.control(ControlMessage.Pidfd.class).orElseThrow().pidfd();
            assertThat(Proc.field("fdinfo/" + pidfd.number(), "Pid"))
                    .isEqualTo(Long.toString(Proc.PID));
        }
        assertThat(pidfd.isOpen()).isFalse();
    }

    @Test
    void descriptorsAreNeverDroppedSilently() throws IOException {
        SocketPair pair = sockets.keep(Net.socketpair(SocketType.STREAM));
        Fd closed = Io.dup(pair.first());
        closed.close();

        assertFails(
                Errno.EINVAL,
                () ->
                        Net.sendmsg(
                                pair.first(),
                                Message.of().with(new ControlMessage.Rights(List.of(Fd.STDERR))),
                                NONE));
        assertFails(
                Errno.EBADF,
                () ->
                        Net.sendmsg(
                                pair.first(),
                                Message.of(new byte[1])
                                        .with(new ControlMessage.Rights(List.of(closed))),
                                NONE));
        assertThat(Io.ioctlReadable(pair.second())).isZero();
    }
}
