package dev.ferrule.linux.sandbox;

import static dev.ferrule.linux.sandbox.NamespaceFlags.MOUNT;
import static dev.ferrule.linux.sandbox.NamespaceFlags.NET;
import static dev.ferrule.linux.sandbox.NamespaceFlags.PID;
import static dev.ferrule.linux.sandbox.NamespaceFlags.USER;
import static dev.ferrule.linux.sandbox.NamespaceFlags.UTS;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.linux.mount.MountAttributes;
import dev.ferrule.linux.mount.MountFlags;
import dev.ferrule.linux.mount.UmountFlags;
import dev.ferrule.linux.process.LinuxProcess;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Captured;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IsolationTest {
    @TempDir Path dir;
    private List<String> pipes;

    @BeforeEach
    void check() {
        Needs.userNamespaces();
        pipes = Proc.openFiles("pipe");
    }

    @AfterEach
    void nothingIsLeft() {
        if (pipes != null) {
            assertThat(ProcessHandle.current().children()).isEmpty();
            assertThat(Proc.openFiles("/memfd")).isEmpty();
            Background.until(() -> pipes.containsAll(Proc.openFiles("pipe")));
        }
    }

    private static Isolation asRoot(NamespaceFlags kinds) {
        return Isolation.create().unshare(USER.or(kinds)).mapSelf(0, 0);
    }

    private Spawn script(String script) {
        return Spawn.of("sh", "-ec", script).directory(dir).pipeStdout();
    }

    private static String output(Isolation isolation, Spawn spawn) throws IOException {
        try (Child child = isolation.start(spawn)) {
            Captured captured = child.capture();
            assertThat(captured.status().shellCode()).isZero();
            return captured.stdoutText().strip();
        }
    }

    @Test
    void aChildGetsItsOwnOfEach() throws IOException {
        Isolation isolation =
                asRoot(UTS.or(PID).or(NET).or(MOUNT))
                        .hostname("inner")
                        .loopback()
                        .mount(
                                "none",
                                "/sys",
                                "sysfs",
                                MountFlags.RDONLY
                                        .or(MountFlags.NOSUID)
                                        .or(MountFlags.NODEV)
                                        .or(MountFlags.NOEXEC),
                                "");
        Spawn spawn = script("echo $(id -u) $$ $(uname -n) $(cat /sys/class/net/lo/flags)");
        assertThat(output(isolation, spawn)).isEqualTo("0 1 inner 0x9");
        assertThat(output(Isolation.create(), spawn)).doesNotContain("inner");
    }

    @Test
    void mountsStayInTheChild() throws IOException {
        sh(dir, "mkdir root src; echo seen > src/f");
        String root = dir + "/root";
        Isolation isolation =
                asRoot(MOUNT)
                        .mount("none", root, "tmpfs", MountFlags.NONE, "size=1m")
                        .mkdir(root + "/usr", 0755)
                        .bind("/usr", root + "/usr", MountAttributes.RDONLY)
                        .mkdir(root + "/src", 0755)
                        .bind(dir + "/src", root + "/src", MountAttributes.RDONLY)
                        .mkdir(root + "/gone", 0755)
                        .bind(dir + "/src", root + "/gone", MountAttributes.NONE)
                        .umount(root + "/gone", UmountFlags.NONE);
        Stream.of("bin", "lib", "lib64")
                .forEach(name -> isolation.symlink("usr/" + name, root + "/" + name));
        Spawn spawn =
                Spawn.of("/bin/sh", "-c", "echo $PWD * gone/* $(cat src/f); ! touch src/g 2>&-")
                        .pipeStdout();
        assertThat(output(isolation.pivotRoot(root), spawn))
                .isEqualTo("/ bin gone lib lib64 src usr gone/* seen");
        assertThat(Path.of(root)).isEmptyDirectory();
        assertFails(Errno.ENOENT, () -> asRoot(NamespaceFlags.NONE).chroot(root).start(spawn));
    }

    @Test
    void aFailedStepIsNamed() {
        assertThatThrownBy(() ->
                        asRoot(MOUNT.or(PID))
                                .init()
                                .bind(dir + "/no", "/tmp", MountAttributes.NONE)
                                .start(script("touch ran")))
                .hasMessage("open_tree(\"" + dir + "/no\"): No such file or directory (ENOENT)");
        assertThatThrownBy(() -> asRoot(PID).init().start(Spawn.of("/no/such")))
                .hasMessageStartingWith("execve(\"/no/such\")");
        assertFails(
                Errno.EINVAL,
                () -> asRoot(NamespaceFlags.ofBits(0x100)).start(script("touch ran")));
        assertThatThrownBy(() ->
                        asRoot(NamespaceFlags.NONE)
                                .mapUsers(new IdMap(0, 5, 9))
                                .start(script("touch ran")))
                .isInstanceOf(ErrnoException.class)
                .hasMessageStartingWith("uid_map: ");
        assertThat(dir).isEmptyDirectory();
    }

    @Test
    void aStepThatWouldChangeTheMachineIsRefused() {
        assertThatIllegalStateException()
                .isThrownBy(() -> Isolation.create().mkdir("/x", 0))
                .withMessageContaining("MOUNT");
        assertThatIllegalStateException().isThrownBy(() -> asRoot(MOUNT).hostname("x"));
        assertThatIllegalArgumentException().isThrownBy(() -> new IdMap(0, 1, 0xffff_ffffL));
    }

    @Test
    void rootMapsARange() throws IOException {
        Needs.root();
        sh(dir, "chmod 777 .");
        Isolation isolation =
                Isolation.create()
                        .unshare(USER)
                        .mapUsers(new IdMap(0, 100_000, 1000))
                        .mapGroups(new IdMap(0, 200_000, 1000));
        assertThat(output(isolation, script("touch f; id -u; id -G").user(7, 8).groups(9)))
                .isEqualTo("7\n8 9");
        assertThat(sh(dir, "stat -c %u:%g f")).isEqualTo("100007:200008");
        assertThat(LinuxProcess.prctlGetDumpable()).isTrue();
    }

    @Test
    void joinsAnotherChild() throws IOException {
        try (Child first = asRoot(UTS).hostname("first").start(Spawn.of("sleep", "600"))) {
            assertThat(
                            output(
                                    Isolation.create().join(first.fd(), USER.or(UTS)),
                                    script("uname -n")))
                    .isEqualTo("first");
        }
    }

    @Test
    void keepsJustTheNamedCapabilities() throws IOException {
        for (int uid : List.of(0, 5)) {
            Isolation isolation =
                    Isolation.create()
                            .unshare(USER)
                            .mapSelf(uid, uid)
                            .capabilities(Set.of(Capability.KILL, Capability.BPF));
            assertThat(
                            output(
                                    isolation,
                                    script(
                                            "grep -E '^(Cap|NoNew)' /proc/self/status | cut -f2 | uniq")))
                    .isEqualTo("0000008000000020\n1");
        }
    }

    @Test
    void anInitReapsPassesSignalsOnAndHasTheCommandsStatus() throws IOException {
        Isolation isolation =
                asRoot(PID.or(MOUNT))
                        .init()
                        .mount(
                                "none",
                                "/proc",
                                "proc",
                                MountFlags.NOSUID.or(MountFlags.NODEV).or(MountFlags.NOEXEC),
                                "");
        assertThat(
                        output(
                                isolation,
                                script(
                                        "p=$(sh -c 'true & echo $!'); while test -e /proc/$p; do sleep 0.01; done; echo $$; cat /proc/1/cmdline")))
                .isEqualTo("2\nferrule-init\0");
        for (Signal signal : List.of(Signal.TERM, Signal.USR2, Signal.IO, Signal.realtime(3))) {
            try (Child child = isolation.start(Spawn.of("sleep", "600"))) {
                child.kill(signal);
                assertThat(child.waitFor()).isEqualTo(new WaitStatus.Signaled(signal, false));
            }
        }
        try (Child child = isolation.start(script("kill 1; sleep 600 & exit 137"))) {
            assertThat(child.capture().status()).isEqualTo(new WaitStatus.Exited(137));
        }
        try (Child child = isolation.start(Spawn.of("sleep", "600"))) {
            child.kill(Signal.KILL);
            assertThat(child.waitFor()).isEqualTo(new WaitStatus.Signaled(Signal.KILL, false));
        }
    }

    @Test
    void manyThreadsStartInitsAtOnce() throws Exception {
        Isolation isolation = asRoot(PID).init();
        try (var threads = Executors.newFixedThreadPool(8)) {
            List<Future<String>> all =
                    IntStream.range(0, 200)
                            .mapToObj(i ->
                                    threads.submit(() -> output(isolation, script("echo " + i))))
                            .toList();
            for (int i = 0; i < all.size(); i++) {
                assertThat(all.get(i).get()).isEqualTo("" + i);
            }
        }
    }
}
