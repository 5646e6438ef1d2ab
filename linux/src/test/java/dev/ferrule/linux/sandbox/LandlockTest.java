package dev.ferrule.linux.sandbox;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LandlockTest {
    @TempDir Path dir;

    private static void confined(Landlock rules, Callable<?> work) {
        Background.start(
                        () -> {
                            rules.restrictThread();
                            return work.call();
                        })
                .join();
    }

    @Test
    void aThreadGetsOnlyTheFilesOfItsRules() throws IOException {
        Needs.landlock(3);
        Shell.sh(dir, "mkdir in out; echo > in/f; echo > out/f; echo > out/one");
        LandlockFiles handled = LandlockFiles.all(Landlock.abi()).without(LandlockFiles.READ);
        try (Landlock rules = Landlock.create(handled, LandlockPorts.NONE, LandlockScopes.NONE)) {
            rules.allow(dir.resolve("in"), handled);
            rules.allow(dir + "/out/one", handled);
            assertFails(Errno.ENOENT, () -> rules.allow(dir + "/no", handled));
            assertFails(Errno.EINVAL, () -> rules.allow(dir, LandlockFiles.READ));
            confined(
                    rules,
                    () -> {
                        Files.writeString(dir.resolve("in/new"), "yes");
                        Files.writeString(dir.resolve("out/one"), "yes");
                        assertThatThrownBy(() -> Files.writeString(dir.resolve("out/f"), "no"))
                                .isInstanceOf(AccessDeniedException.class);
                        return assertThatThrownBy(() -> Files.delete(dir.resolve("out/one")))
                                .isInstanceOf(AccessDeniedException.class);
                    });
        }
        assertThat(Shell.sh(dir, "cat in/new out/one out/f; rm out/one")).isEqualTo("yesyes");
    }

    @Test
    void portsAndScopes() throws IOException {
        Needs.landlock(6);
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (var open = new ServerSocket(0, 1, loopback);
                var shut = new ServerSocket(0, 1, loopback);
                Child outsider = Spawn.of("sleep", "600").start();
                Landlock rules =
                        Landlock.create(
                                LandlockFiles.NONE, LandlockPorts.all(6), LandlockScopes.all(6))) {
            rules.allowPort(open.getLocalPort(), LandlockPorts.CONNECT_TCP);
            assertFails(Errno.EINVAL, () -> rules.allowPort(65_536, LandlockPorts.BIND_TCP));
            confined(
                    rules,
                    () -> {
                        new Socket(loopback, open.getLocalPort()).close();
                        assertFails(Errno.EPERM, () -> outsider.kill(Signal.KILL));
                        assertThatThrownBy(() -> new ServerSocket(0, 1, loopback).close())
                                .hasMessageContaining("Permission denied");
                        return assertThatThrownBy(
                                        () -> new Socket(loopback, shut.getLocalPort()).close())
                                .isInstanceOf(SocketException.class)
                                .hasMessageContaining("Permission denied");
                    });
            assertThat(outsider.tryWait()).isEmpty();
        }
    }

    @Test
    void aChildIsConfinedAndThisProcessIsNot() throws IOException {
        Needs.landlock(1);
        try (Landlock rules =
                        Landlock.create(
                                LandlockFiles.MAKE_DIR, LandlockPorts.NONE, LandlockScopes.NONE);
                Child child =
                        Isolation.create()
                                .landlock(rules)
                                .start(
                                        Spawn.of("sh", "-c", "touch f; mkdir d")
                                                .directory(dir)
                                                .pipeStderr())) {
            assertThat(child.capture().stderrText()).contains("Permission denied");
        }
        assertThat(dir.toFile().list()).containsExactly("f");
        Files.createDirectory(dir.resolve("d"));
    }

    @Test
    void whatTheKernelLacksIsAnError() {
        Needs.landlock(1);
        assertFails(
                Errno.EINVAL,
                () ->
                        Landlock.create(
                                LandlockFiles.ofBits(1 << 30),
                                LandlockPorts.NONE,
                                LandlockScopes.NONE));
        assertThat(Shell.sh(dir, "perl -e 'print syscall(444, 0, 0, 1)'"))
                .isEqualTo("" + Landlock.abi());
    }
}
