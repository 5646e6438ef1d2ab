package dev.ferrule.tests.jnr;

import static dev.ferrule.testing.Shell.sh;
import static dev.ferrule.tests.jnr.Peer.PEER;
import static dev.ferrule.tests.jnr.Peer.errno;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.process.Env;
import dev.ferrule.posix.process.PriorityOf;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.process.Resource;
import dev.ferrule.posix.process.Rlimit;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitFlags;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.Signals;
import dev.ferrule.posix.system.Users;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Calls that change the process. Two JVMs make them, each with one library, and tell what they then
 * see.
 */
class ProcessComparisonTest {
    @TempDir Path dir;

    private void assertAgree(String steps, String... expected) {
        String command = Jvm.main(Steps.class, "--sun-misc-unsafe-memory-access=allow") + " ";
        String ours = sh(dir, command + "ferrule " + steps);
        assertThat(ours).isEqualTo(sh(dir, command + "jnr " + steps)).contains(expected);
    }

    @Test
    void surroundingsAgree() {
        assertAgree(
                "chdir umask setrlimit setpriority setenv unsetenv setsid setpgid execv",
                "/usr 0027 200 19 a b, unset",
                "setpgid: " + Errno.EPERM.code());
    }

    @Test
    void identitiesAgree() {
        assertAgree("setegid setgid seteuid setuid status", "Uid:", "Gid:");
    }

    @Test
    void signalsAndChildrenAgree() {
        assertAgree(
                "signal raise kill waitpid wait",
                "raise: " + Signal.WINCH.number(),
                "kill: " + Signal.WINCH.number(),
                "waitpid: 7",
                "wait: 7");
    }

    @Test
    void replacingTheProcessAgrees() {
        assertAgree("execve", "only this");
    }

    static final class Steps {
        private static final String[] REPORT = {
            "sh",
            "-c",
            "echo $(pwd -P) $(umask) $(ulimit -n) $(nice) $ADDED, ${TZ-unset} $(($$ == $(cut -d' ' -f6 /proc/$$/stat)))"
        };
        private static final String[] PRINT = {"sh", "-c", "echo $A$TZ"};
        private static final List<String> FAIL = List.of("sh", "-c", "exit 7");
        private static final BlockingQueue<Integer> SIGNALS = new LinkedBlockingQueue<>();

        public static void main(String[] args) throws Exception {
            for (String step : List.of(args).subList(1, args.length)) {
                int result =
                        switch (step) {
                            case "status" -> {
                                System.out.println(
                                        "Uid: "
                                                + Proc.field("status", "Uid")
                                                + " Gid: "
                                                + Proc.field("status", "Gid"));
                                yield 0;
                            }
                            default -> args[0].equals("jnr") ? theirs(step) : ours(step);
                        };
                System.out.println(
                        step + ": " + (step.matches("raise|kill") ? SIGNALS.take() : result));
            }
        }

        private static int ours(String step) throws IOException {
            return switch (step) {
                case "chdir" -> errno(() -> Fs.chdir("/usr"));
                case "umask" -> Fs.umask(027);
                case "setrlimit" ->
                        errno(() -> Processes.setrlimit(Resource.NOFILE, Rlimit.of(200)));
                case "setpriority" -> errno(() -> Processes.setpriority(PriorityOf.PROCESS, 0, 19));
                case "setenv" -> errno(() -> Env.setenv("ADDED", "a b"));
                case "unsetenv" -> errno(() -> Env.unsetenv("TZ"));
                case "setsid" -> errno(Processes::setsid);
                case "setpgid" -> errno(() -> Processes.setpgid(0, 0));
                case "setegid" -> errno(() -> Users.setegid(4));
                case "setgid" -> errno(() -> Users.setgid(5));
                case "seteuid" -> errno(() -> Users.seteuid(Users.getuid()));
                case "setuid" -> {
                    loadWhatFollows();
                    yield errno(() -> Users.setuid(6));
                }
                case "signal" ->
                        errno(() ->
                                Signals.handle(
                                        Signal.WINCH, info -> SIGNALS.add(info.signal().number())));
                case "raise" -> errno(() -> Signals.raise(Signal.WINCH));
                case "kill" -> errno(() -> Signals.kill((int) Proc.PID, Signal.WINCH));
                case "waitpid" ->
                        Processes.waitpid(Spawn.of(FAIL).start().pid(), WaitFlags.NONE)
                                .orElseThrow()
                                .status()
                                .shellCode();
                case "wait" -> {
                    Spawn.of(FAIL).start();
                    yield Processes.waitAny(WaitFlags.NONE).orElseThrow().status().shellCode();
                }
                case "execv" ->
                        errno(() -> Processes.execve("/bin/sh", List.of(REPORT), Env.environ()));
                default ->
                        errno(() ->
                                Processes.execve(
                                        "/bin/sh", List.of(PRINT), Map.of("A", "only this")));
            };
        }

        private static int theirs(String step) {
            int[] status = new int[1];
            return switch (step) {
                case "chdir" -> errno(PEER.chdir("/usr"));
                case "umask" -> PEER.umask(027);
                case "setrlimit" -> errno(PEER.setrlimit(Resource.NOFILE.code(), 200, 200));
                case "setpriority" -> errno(PEER.setpriority(0, 0, 19));
                case "setenv" -> errno(PEER.setenv("ADDED", "a b", 1));
                case "unsetenv" -> errno(PEER.unsetenv("TZ"));
                case "setsid" -> errno(PEER.setsid());
                case "setpgid" -> errno(PEER.setpgid(0, 0));
                case "setegid" -> errno(PEER.setegid(4));
                case "setgid" -> errno(PEER.setgid(5));
                case "seteuid" -> errno(PEER.seteuid(PEER.getuid()));
                case "setuid" -> {
                    loadWhatFollows();
                    yield errno(PEER.setuid(6));
                }
                case "signal" -> {
                    PEER.signal(jnr.constants.platform.Signal.SIGWINCH, SIGNALS::add);
                    yield 0;
                }
                case "raise" -> errno(PEER.raise(Signal.WINCH.number()));
                case "kill" -> errno(PEER.kill(Proc.PID, Signal.WINCH.number()));
                case "waitpid", "wait" -> {
                    long pid = PEER.posix_spawnp("sh", List.of(), FAIL, List.of());
                    int ended =
                            step.equals("wait") ? PEER.wait(status) : PEER.waitpid(pid, status, 0);
                    yield ended == pid ? status[0] >> 8 : -1;
                }
                case "execv" -> errno(PEER.execv("/bin/sh", REPORT));
                default -> errno(PEER.execve("/bin/sh", PRINT, new String[] {"A=only this"}));
            };
        }

        /** The new user may not be able to open the class path. */
        private static void loadWhatFollows() {
            Proc.field("status", "Uid");
        }
    }
}
