package dev.ferrule.tests.suite;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.linux.mount.MountFlags;
import dev.ferrule.linux.sandbox.Capabilities;
import dev.ferrule.linux.sandbox.Capability;
import dev.ferrule.linux.sandbox.CapabilitySets;
import dev.ferrule.linux.sandbox.Isolation;
import dev.ferrule.linux.sandbox.NamespaceFlags;
import dev.ferrule.linux.sandbox.Namespaces;
import dev.ferrule.linux.system.LinuxSys;
import dev.ferrule.linux.system.RebootCommand;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.process.Captured;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.system.Users;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(Namespaced.class)
class DangerousCallsTest {
    @TempDir Path dir;

    @Test
    void namesTheHost() throws IOException {
        Inside.prove();
        LinuxSys.sethostname("inner");
        assertThat(sh(dir, "uname -n")).isEqualTo("inner");
        assertFails(Errno.EINVAL, () -> LinuxSys.sethostname("x".repeat(65)));
        assertFails(Errno.EINVAL, () -> LinuxSys.sethostname("a\0b"));
    }

    @Test
    void aThreadLeavesAndJoinsNamespaces() throws IOException {
        Inside.prove();
        LinuxSys.sethostname("first");
        try (Fd names = Fs.open("/proc/self/ns/uts", OpenFlags.RDONLY);
                Fd mounts = Fs.open("/proc/self/ns/mnt", OpenFlags.RDONLY)) {
            assertThat(
                            Background.start(
                                            () -> {
                                                Namespaces.unshare(NamespaceFlags.UTS);
                                                LinuxSys.sethostname("second");
                                                String apart = sh(dir, "uname -n");
                                                assertFails(
                                                        Errno.EINVAL,
                                                        () ->
                                                                Namespaces.setns(
                                                                        names, NamespaceFlags.NET));
                                                Namespaces.setns(names, NamespaceFlags.UTS);
                                                Namespaces.setns(mounts, NamespaceFlags.MOUNT);
                                                return apart + " " + sh(dir, "uname -n");
                                            })
                                    .join())
                    .isEqualTo("second first");
        }
        assertFails(Errno.EINVAL, () -> Namespaces.unshare(NamespaceFlags.USER));
        assertFails(Errno.EINVAL, () -> Namespaces.unshare(NamespaceFlags.ofBits(0x400)));
    }

    @Test
    void aThreadGivesUpCapabilities() throws IOException {
        Inside.prove();
        Set<Capability> two = Set.of(Capability.CHOWN, Capability.CHECKPOINT_RESTORE);
        Background.start(
                        () -> {
                            Capabilities.dropFromThreadBoundingSet(Capability.CHOWN);
                            var sets = new CapabilitySets(Set.of(Capability.CHOWN), two, Set.of());
                            Capabilities.capsetThread(sets);
                            assertThat(Capabilities.capget(0)).isEqualTo(sets);
                            assertFails(Errno.EPERM, () -> LinuxSys.sethostname("no"));
                            assertFails(
                                    Errno.EPERM,
                                    () ->
                                            Capabilities.capsetThread(
                                                    new CapabilitySets(
                                                            Set.of(),
                                                            Set.of(Capability.KILL),
                                                            Set.of())));
                            return assertThat(Files.readString(Path.of("/proc/thread-self/status")))
                                    .contains(
                                            "CapPrm:\t0000010000000001",
                                            "CapEff:\t0000000000000001")
                                    .containsPattern("CapBnd:\t0+[1-9a-f]f+e\n");
                        })
                .join();
        assertThat(Capabilities.capget((int) Proc.PID).effective())
                .containsOnly(Capability.values());
    }

    /** In a JVM and a PID namespace of its own, within the suite's. */
    private Captured alone(String step) throws IOException {
        Inside.prove();
        try (Child child =
                Isolation.create()
                        .unshare(NamespaceFlags.PID.or(NamespaceFlags.MOUNT))
                        .init()
                        .mount(
                                "none",
                                "/proc",
                                "proc",
                                MountFlags.NOSUID.or(MountFlags.NODEV).or(MountFlags.NOEXEC),
                                "")
                        .start(
                                Spawn.of("sh", "-c", "exec " + Jvm.main(Alone.class) + " " + step)
                                        .directory(dir)
                                        .pipeStdout())) {
            return child.capture();
        }
    }

    @ParameterizedTest
    @CsvSource({"RESTART,129", "POWER_OFF,130", "abort,134", "exec,7"})
    void endsOnlyItsOwn(String step, int status) throws IOException {
        Captured end = alone(step);
        assertThat(end.stdoutText()).isEqualTo(step.equals("exec") ? "before\n2\n" : "before\n");
        assertThat(end.status().shellCode()).isEqualTo(status);
    }

    @Test
    void everyThreadChangesItsUser() throws IOException {
        assumeTrue(Proc.lines("uid_map").size() > 1, "needs root, to map a second user");
        assertThat(alone("setuid").stdoutText()).isEqualTo("before\n[1001 1002] EPERM\n");
    }

    static class Alone {
        public static void main(String[] args) throws IOException {
            Inside.prove();
            System.out.println("before");
            switch (args[0]) {
                case "abort" -> Processes.abort();
                case "exec" ->
                        Processes.execve(
                                "/bin/sh", List.of("sh", "-c", "echo $$; exit 7"), Map.of());
                case "setuid" -> changeUser();
                default -> LinuxSys.reboot(RebootCommand.valueOf(args[0]));
            }
        }

        private static void changeUser() throws IOException {
            // The new user may not be able to load these classes.
            ErrnoException.of("setuid", Errno.EPERM.code()).errno();
            Users.setuid(0);
            Users.setgid(1002);
            Users.setuid(1001);
            Set<String> ids = new TreeSet<>();
            for (String thread : new java.io.File("/proc/self/task").list()) {
                try {
                    ids.add(
                            Files.readString(Path.of("/proc/self/task", thread, "status"))
                                    .replaceAll("(?s).*Uid:\t(\\d+).*Gid:\t(\\d+).*", "$1 $2"));
                } catch (IOException e) {
                    // That thread has ended.
                }
            }
            try {
                Users.setuid(0);
            } catch (ErrnoException e) {
                System.out.println(ids + " " + e.errno());
            }
        }
    }
}
