package dev.ferrule.tests.windows;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Failures.assertFails;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Dir;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.InetSockAddr;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.signal.Signals;
import dev.ferrule.windows.Handles;
import dev.ferrule.windows.io.CompletionPort;
import dev.ferrule.windows.process.Jobs;
import dev.ferrule.windows.process.Waits;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class HandlesTest extends OnWindows {
    @Test
    void aSocketIsNeitherInheritableNorDuplicated() throws IOException {
        try (Fd listener = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Fd client = Net.socket(AddressFamily.INET, SocketType.STREAM);
                Arena arena = Arena.ofConfined()) {
            Net.bind(listener, InetSockAddr.parse("127.0.0.1:0"));
            Net.listen(listener, 1);
            Net.connect(client, Net.getsockname(listener));
            try (Fd accepted = Net.accept(listener)) {
                for (Fd socket : List.of(client, accepted)) {
                    MemorySegment flags = arena.allocate(JAVA_INT).fill((byte) -1);
                    Kernel32.call(
                            "GetHandleInformation", Handles.handleOf(socket), flags.address());
                    assertThat(flags.get(JAVA_INT, 0)).isZero();
                }
            }
            assertFails(Errno.EOPNOTSUPP, () -> Handles.duplicate(client));
        }
    }

    @Test
    void aWaitRefusesOneObjectTwice() throws IOException {
        try (Fd event = Waits.createEvent(true);
                Fd twin = Io.dup(event)) {
            assertFails(Errno.EINVAL, () -> Waits.waitForAll(List.of(event, twin), SHORT));
        }
    }

    @Test
    void theNeighbourOfAProcessIdNamesNoProcess() throws IOException {
        assertThat(Signals.exists(Processes.getpid() + 1)).isFalse();
    }

    @Test
    void noCallLeaksAHandle() throws IOException {
        int rounds = 20;
        useEverything();
        long before = Kernel32.openHandles();
        for (int i = 0; i < rounds; i++) {
            useEverything();
        }
        // A leak adds one in each round. The JVM's own threads come and go with a few.
        assertThat(Kernel32.openHandles()).isPositive().isLessThan(before + rounds);
    }

    private void useEverything() throws IOException {
        Path path = dir.resolve("a");
        Fs.writeAtomically(path, ascii("data"), 0644);
        try (Fd file = Fs.open(path, RDONLY);
                Fd copy = Io.dup(file);
                Mapping view = Mem.mmap(file, 0, 4, Protection.READ, MapFlags.SHARED);
                Dir entries = Fs.opendir(dir);
                PipeEnds pipe = Io.pipe();
                Fd socket = Net.socket(AddressFamily.INET, SocketType.DGRAM);
                CompletionPort port = CompletionPort.create();
                Fd job = Jobs.createJobObject()) {
            Io.dup2(pipe.read(), copy);
            Fs.fsync(file);
            view.sync();
            assertThat(entries.readdir()).isNotNull();
            Net.bind(socket, InetSockAddr.parse("127.0.0.1:0"));
            port.associate(socket, 0);
            port.read(0, socket, 1, 0);
            assertFails(Errno.ENOTDIR, () -> Fs.open(path, RDONLY.or(OpenFlags.DIRECTORY)));
            assertFails(Errno.EISDIR, () -> Fs.rename(path, dir));
            assertFails(Errno.ENOTDIR, () -> Fs.rmdir(path));
            assertFails(Errno.ENOENT, () -> Spawn.of("no-such-program").pipeStdout().start());
            try (Child child =
                    Jobs.startIn(Spawn.of("cmd", "/c", "exit"), job).pipeStdout().start()) {
                assertThat(child.capture().status().isSuccess()).isTrue();
            }
        }
        Fs.chmod(path, 0444);
        assertThat(Fs.stat(Fs.realpath(path)).size()).isEqualTo(4);
        Fs.unlink(path);
    }
}
