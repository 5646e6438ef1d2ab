package dev.ferrule.linux.sandbox;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.linux.raw.Syscall;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.system.Users;
import dev.ferrule.posix.term.Pty;
import dev.ferrule.posix.term.Term;
import dev.ferrule.posix.term.WinSize;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SandboxTest {
    @TempDir Path dir;

    @BeforeEach
    void fill() {
        Needs.userNamespaces();
        Needs.landlock(6);
        sh(
                dir,
                "mkdir -p ro rw/deep secret; echo r > ro/f; echo w > rw/f; echo d > rw/deep/f; echo s > secret/f; ln -s ../secret/f ro/out");
    }

    private Sandbox policy() {
        return Sandbox.create().readOnly(dir.resolve("ro")).readWrite(dir.resolve("rw"));
    }

    private Spawn script(String script) {
        return Spawn.of("/bin/bash", "-c", script)
                .environment(Map.of("PATH", "/usr/bin:/bin", "D", dir.toString()))
                .discard(0)
                .pipeStdout()
                .sameAs(2, 1);
    }

    private static String output(Child started) throws IOException {
        try (Child child = started) {
            return child.capture().stdoutText().strip();
        }
    }

    private String run(Sandbox sandbox, String script) throws IOException {
        return output(sandbox.start(script(script)));
    }

    /** Returns the errno of a call that Perl makes. */
    private String errnoOf(Sandbox sandbox, String call, String arguments) throws IOException {
        return run(
                sandbox,
                "perl -e '$b = chr(0) x 200; $! = 0; syscall(%d, %s); print grep { $!{$_} } sort keys %%!'"
                        .formatted(Syscall.number(call).orElseThrow(), arguments));
    }

    @Test
    void seesWhatIsNamedAndNothingElse() throws IOException {
        assertThat(
                        run(
                                        policy(),
                                        "cd $D; echo *; cat ro/f rw/f ro/out; echo /dev/* /etc/* /proc/[0-9]*")
                                .lines())
                .containsExactly(
                        "ro rw",
                        "r",
                        "w",
                        "cat: ro/out: No such file or directory",
                        "/dev/fd /dev/full /dev/null /dev/ptmx /dev/pts /dev/random /dev/shm /dev/stderr /dev/stdin /dev/stdout /dev/tty /dev/urandom /dev/zero /etc/alternatives /etc/ld.so.cache /proc/1 /proc/2");
        assertThat(run(Sandbox.create(), "ls -A / /tmp").lines())
                .isSubsetOf(
                        "/:", "bin", "dev", "etc", "lib", "lib32", "lib64", "libx32", "proc",
                        "sbin", "tmp", "usr", "", "/tmp:");
    }

    @Test
    void writesOnlyWhereItMay() throws IOException {
        assertThat(
                        run(
                                        policy().readOnly(dir + "/rw/deep"),
                                        "cd $D; for f in ro/f ro/new rw/deep/f /new /usr/new /dev/new /proc/self/comm rw/f rw/new /tmp/new /dev/shm/new /dev/null; do (echo x > $f) 2>&- && echo $f; done; for c in 'chmod 600 ro/f' 'ln ro/f rw/l' 'touch /dev/null'; do $c 2>&- && echo $c; done")
                                .lines())
                .containsExactly("rw/f", "rw/new", "/tmp/new", "/dev/shm/new", "/dev/null");
        assertThat(sh(dir, "cat ro/f rw/deep/f rw/f rw/new")).isEqualTo("r\nd\nx\nx");
    }

    @Test
    void pathsWorkAsTheyWereNamed() throws IOException {
        sh(dir, "ln -s $PWD/rw abs; ln -s abs/deep/.. rel; touch \"$(printf 'caf\\351')\"");
        assertThat(
                        run(
                                Sandbox.create()
                                        .readOnly(dir + "/rel/f")
                                        .readOnly(dir + "/caf\udce9"),
                                "cd $D; cat rel/f; echo rw/*; ls caf* | wc -c"))
                .isEqualTo("w\nrw/deep rw/f\n5");
        assertThat(
                        run(
                                Sandbox.create().readOnly("/").readWrite(dir + "/rw"),
                                "test -r /etc/passwd && ls $D /dev/pts; echo /proc/[0-9]*; ls /dev | wc -l; touch $D/rw/g /var/tmp/g"))
                .contains("rw", "/proc/1 /proc/2\n13\n", "'/var/tmp/g': Read-only");
        assertThat(dir.resolve("rw/g")).exists();
    }

    @Test
    void aDirectoryThatItIsHandedLeadsNowhere() throws IOException {
        try (Fd secret = Fs.open(dir.resolve("secret"), OpenFlags.DIRECTORY);
                Fd log = Fs.open(dir.resolve("log"), OpenFlags.WRONLY.or(OpenFlags.CREAT), 0600);
                Fd input = Fs.open(dir.resolve("secret/f"), OpenFlags.RDONLY)) {
            assertThat(
                            output(
                                    policy().start(
                                                    script(
                                                                    "cat /dev/fd/3/../ro/out; echo logged > /dev/fd/4")
                                                            .fd(3, secret)
                                                            .fd(4, log))))
                    .endsWith("Permission denied");
            assertThat(dir.resolve("log")).hasContent("logged");
            assertThat(
                            output(
                                    policy().start(
                                                    script("cat /dev/stdin; echo x > /dev/stdin")
                                                            .stdin(input))))
                    .startsWith("s\n")
                    .endsWith("Permission denied");
            assertFails(Errno.EINVAL, () -> policy().start(script("true").directory(secret)));
        }
    }

    @Test
    void hasNoPowerAndCantReachItsInit() throws IOException {
        assertThat(
                        run(
                                policy(),
                                "grep -h ^Cap /proc/{1,self}/status | cut -f2 | uniq; id -u; cat /proc/1/{mem,environ,maps} 2>&1 | grep -vc denied; unshare -U true"))
                .isEqualTo(
                        "0000000000000000\n"
                                + Users.geteuid()
                                + "\n0\nunshare: unshare failed: Operation not permitted");
    }

    @Test
    void cantTypeIntoItsTerminal() throws IOException {
        try (Pty pty = Term.openpty(new WinSize(24, 80))) {
            assertThat(
                            output(
                                    policy().start(
                                                    script(
                                                                    "perl -e '$c = qq(x); syscall(%d, 0, 0x5412 + (1 << 32), $c); print $!'; stty size"
                                                                            .formatted(
                                                                                    Syscall.number(
                                                                                                    "ioctl")
                                                                                            .orElseThrow()))
                                                            .controllingTerminal(pty.slave())
                                                            .stdin(pty.slave()))))
                    .isEqualTo("Operation not permitted24 80");
        }
    }

    @Test
    void theNetworkIsOptIn() throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (var one = new ServerSocket(0, 9, loopback);
                var two = new ServerSocket(0, 9, loopback)) {
            String both =
                    "for p in %d %d; do (: > /dev/tcp/127.0.0.1/$p) 2>&1 | sed -n '1s/.*: //p' | grep . || echo ok; done"
                            .formatted(one.getLocalPort(), two.getLocalPort());
            Sandbox onePort = policy().tcpPort(one.getLocalPort(), LandlockPorts.CONNECT_TCP);
            assertThat(run(policy(), both)).isEqualTo("Connection refused\nConnection refused");
            assertThat(run(policy().network(), both)).isEqualTo("ok\nok");
            assertThat(run(onePort, both)).isEqualTo("ok\nPermission denied");
            assertThat(errnoOf(onePort, "socket", "2, 1, 262"))
                    .as("MPTCP")
                    .isEqualTo("EPROTONOSUPPORT");
            assertThat(errnoOf(onePort, "sendto", "0, 0, 0, 0x20000000, 0, 0"))
                    .as("a fast open")
                    .contains("EOPNOTSUPP");
            assertThat(errnoOf(policy(), "socket", "17, 3, 0"))
                    .as("a packet socket")
                    .isEqualTo("EAFNOSUPPORT");
        }
    }

    @Test
    void deniedCallsAndRingsFail() throws IOException {
        assertThat(run(policy().deny("mkdir").deny("mkdirat"), "mkdir $D/rw/d"))
                .endsWith("Operation not permitted");
        assertThat(errnoOf(policy(), "io_uring_setup", "1, $b")).isEqualTo("EPERM");
        Needs.ioUring();
        assertThat(errnoOf(policy().allowIoUring(), "io_uring_setup", "1, $b")).isEmpty();
    }

    @Test
    void nothingOutlivesTheCommand() throws IOException {
        assertThat(
                        run(
                                policy(),
                                "exec 9> $D/rw/lock; flock 9; setsid sleep 600 >&- 2>&- & echo left"))
                .isEqualTo("left");
        assertThat(Shell.run(dir, "flock -n rw/lock true").status()).isZero();
    }

    @Test
    void rootCanRunItAsAnotherUser() throws IOException {
        Needs.root();
        sh(dir, "chmod 777 rw");
        assertThat(output(policy().start(script("id -G; touch $D/rw/g /tmp/g").user(4321, 1234))))
                .isEqualTo("1234");
        assertThat(sh(dir, "stat -c %u rw/g")).isEqualTo("4321");
    }

    @Test
    void aBadPolicyStartsNothing() {
        assertThatIllegalArgumentException().isThrownBy(() -> policy().deny("nonsense"));
        Spawn spawn = script("touch $D/rw/ran");
        assertFails(Errno.ENOENT, () -> policy().readOnly(dir + "/no").start(spawn));
        assertFails(Errno.ENOENT, () -> policy().readOnly(dir + "/no").startBestEffort(spawn));
        assertFails(Errno.EINVAL, () -> policy().readOnly("/usr\0").start(spawn));
        assertThat(dir.resolve("rw/ran")).doesNotExist();
    }

    /** On a thread whose kernel seems to lack something. */
    private void lacking(Seccomp.Builder filter, Callable<?> work) {
        Background.start(
                        () -> {
                            filter.build().applyToThread();
                            return work.call();
                        })
                .join();
    }

    @Test
    void failsClosedWithoutLandlockOrSeccomp() {
        lacking(
                Seccomp.builder(SeccompAction.ALLOW)
                        .rule("landlock_create_ruleset", SeccompAction.errno(Errno.ENOSYS))
                        .rule("seccomp", SeccompAction.errno(Errno.ENOSYS)),
                () -> {
                    assertThatThrownBy(() -> run(policy(), "touch $D/rw/ran"))
                            .isInstanceOf(ErrnoException.Unsupported.class)
                            .hasMessageContaining("LANDLOCK_FILES, LANDLOCK_SCOPES, SECCOMP");
                    assertThat(dir.resolve("rw/ran")).doesNotExist();
                    Sandbox.BestEffort started = policy().startBestEffort(script("ls $D"));
                    assertThat(started.missing())
                            .containsOnly(
                                    Safeguard.LANDLOCK_FILES,
                                    Safeguard.LANDLOCK_SCOPES,
                                    Safeguard.SECCOMP);
                    return assertThat(output(started.child())).isEqualTo("ro\nrw");
                });
    }

    @Test
    void failsClosedWithoutNamespaces() {
        lacking(
                Seccomp.builder(SeccompAction.ALLOW)
                        .rule(
                                "clone",
                                SeccompAction.errno(Errno.EPERM),
                                SeccompArgument.ofLong(0)
                                        .masked(NamespaceFlags.USER.bits())
                                        .notEqualTo(0)),
                () -> {
                    assertFails(Errno.EPERM, () -> run(policy(), "touch $D/rw/ran"));
                    assertThat(dir.resolve("rw/ran")).doesNotExist();
                    Sandbox.BestEffort started =
                            policy().startBestEffort(
                                            script(
                                                    "cat $D/ro/f $D/secret/f; : > /dev/tcp/127.0.0.1/1"));
                    assertThat(started.missing()).containsOnly(Safeguard.NAMESPACES);
                    return assertThat(output(started.child()))
                            .startsWith("r\n")
                            .contains(
                                    "secret/f: Permission denied",
                                    "socket: Operation not permitted");
                });
    }
}
