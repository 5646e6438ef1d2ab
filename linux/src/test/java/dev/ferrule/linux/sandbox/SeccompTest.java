package dev.ferrule.linux.sandbox;

import static dev.ferrule.linux.sandbox.SeccompAction.ALLOW;
import static dev.ferrule.linux.sandbox.SeccompAction.errno;
import static dev.ferrule.linux.sandbox.SeccompArgument.ofInt;
import static dev.ferrule.linux.sandbox.SeccompArgument.ofLong;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.linux.process.LinuxProcess;
import dev.ferrule.linux.raw.Syscall;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Resource;
import dev.ferrule.posix.process.Rlimit;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitStatus;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SeccompTest {
    /** It takes no arguments, so any will do. */
    private static final int GETPPID = Syscall.number("getppid").orElseThrow();

    private static final long[] EDGES = {
        0,
        1,
        5,
        0x7fff_ffffL,
        0x8000_0000L,
        0xffff_ffffL,
        1L << 32,
        (1L << 32) + 5,
        (2L << 32) + 1,
        Long.MAX_VALUE,
        Long.MIN_VALUE,
        -2,
        -1
    };

    @TempDir Path dir;

    private static <T> T filtered(Seccomp.Builder filter, Callable<T> work) {
        return Background.start(
                        () -> {
                            filter.build().applyToThread();
                            return work.call();
                        })
                .join();
    }

    @Test
    void aThreadAloneIsFiltered() throws IOException {
        Seccomp.Builder filter =
                Seccomp.builder(ALLOW)
                        .rule("mkdir", errno(Errno.EROFS))
                        .rule("mkdirat", errno(Errno.EROFS))
                        .rule("symlink", SeccompAction.LOG);
        assertThat(
                        filtered(
                                filter,
                                () -> {
                                    assertThatThrownBy(
                                                    () -> Files.createDirectory(dir.resolve("d")))
                                            .hasMessageContaining("Read-only");
                                    Files.createSymbolicLink(dir.resolve("l"), dir);
                                    return Files.readString(Path.of("/proc/thread-self/status"));
                                }))
                .contains("NoNewPrivs:\t1", "Seccomp:\t2");
        Files.createDirectory(dir.resolve("d"));
        assertThat(dir.toFile().list()).containsOnly("d", "l");
    }

    private record Check(int argument, SeccompCondition condition, LongPredicate holds) {}

    private static Check anyCheck(Random random) {
        int index = random.nextInt(6);
        boolean narrow = random.nextInt(3) == 0;
        long width = narrow ? 0xffff_ffffL : -1;
        long mask = random.nextBoolean() ? -1 : EDGES[random.nextInt(EDGES.length)];
        long value = EDGES[random.nextInt(EDGES.length)] & width;
        SeccompArgument argument = (narrow ? ofInt(index) : ofLong(index)).masked(mask);
        int kind = random.nextInt(6);
        return new Check(
                index,
                List.of(
                                argument.equalTo(value),
                                argument.notEqualTo(value),
                                argument.greaterThan(value),
                                argument.atLeast(value),
                                argument.lessThan(value),
                                argument.atMost(value))
                        .get(kind),
                actual -> {
                    int order = Long.compareUnsigned(actual & width & mask, value);
                    return List.of(
                                    order == 0,
                                    order != 0,
                                    order > 0,
                                    order >= 0,
                                    order < 0,
                                    order <= 0)
                            .get(kind);
                });
    }

    @Test
    void theKernelDecidesAsTheRulesSay() {
        var random = new Random(7);
        for (int round = 0; round < 200; round++) {
            // Some blocks are longer than a conditional jump.
            List<List<Check>> rules =
                    Stream.generate(() ->
                                    Stream.generate(() -> anyCheck(random))
                                            .limit(1 + random.nextInt(3))
                                            .toList())
                            .limit(round % 10 == 0 ? 60 : 3)
                            .toList();
            Seccomp.Builder filter = Seccomp.builder(ALLOW).rule("syncfs", errno(999));
            for (int i = 0; i < rules.size(); i++) {
                filter.rule(
                        "getppid",
                        errno(100 + i),
                        rules.get(i).stream()
                                .map(Check::condition)
                                .toArray(SeccompCondition[]::new));
            }
            filtered(
                    filter,
                    () -> {
                        for (int i = 0; i < 100; i++) {
                            long[] a =
                                    random.ints(6, 0, EDGES.length)
                                            .mapToLong(at -> EDGES[at])
                                            .toArray();
                            int expected =
                                    IntStream.range(0, rules.size())
                                            .filter(at ->
                                                    rules.get(at).stream()
                                                            .allMatch(check ->
                                                                    check.holds()
                                                                            .test(
                                                                                    a[
                                                                                            check
                                                                                                    .argument()])))
                                            .map(at -> -100 - at)
                                            .findFirst()
                                            .orElse(0);
                            assertThat(
                                            Math.min(
                                                    0,
                                                    Syscall.syscall(
                                                            GETPPID, a[0], a[1], a[2], a[3], a[4],
                                                            a[5])))
                                    .isEqualTo(expected);
                        }
                        return assertThat(
                                        Syscall.syscall(Syscall.number("syncfs").orElseThrow(), -1))
                                .isEqualTo(-999);
                    });
        }
    }

    @Test
    void theLongestRuleStillJumpsRight() {
        SeccompCondition[] all =
                LongStream.range(0, 36)
                        .mapToObj(ofLong(0)::notEqualTo)
                        .toArray(SeccompCondition[]::new);
        assertThat(
                        filtered(
                                Seccomp.builder(ALLOW).rule(GETPPID, errno(77), all),
                                () ->
                                        List.of(
                                                Syscall.syscall(GETPPID, 0) >= 0,
                                                Syscall.syscall(GETPPID, 36))))
                .containsExactly(true, -77L);
    }

    @Test
    void badFiltersAreRefused() {
        Seccomp.Builder filter = Seccomp.builder(ALLOW);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> filter.rule("opne", ALLOW))
                .withMessage("unknown system call 'opne'");
        assertThatIllegalArgumentException().isThrownBy(() -> errno(0));
        assertThatIllegalArgumentException().isThrownBy(() -> ofInt(0).equalTo(1L << 32));
        assertThatIllegalArgumentException()
                .isThrownBy(() ->
                        filter.rule(
                                "read",
                                ALLOW,
                                Collections.nCopies(37, ofInt(0).equalTo(1))
                                        .toArray(SeccompCondition[]::new)));
        for (int i = 0; i < 600; i++) {
            filter.rule("read", errno(1), ofInt(0).equalTo(i));
        }
        assertThatIllegalArgumentException()
                .isThrownBy(filter::build)
                .withMessageContaining("4096");
        assertThatIllegalArgumentException()
                .isThrownBy(() ->
                        Isolation.create().seccomp(Seccomp.builder(SeccompAction.KILL).build()));
        assertThatThrownBy(
                        CompletableFuture.runAsync(
                                        () ->
                                                assertThatThrownBy(
                                                                Seccomp.builder(ALLOW).build()
                                                                        ::applyToThread)
                                                        .isNotInstanceOf(
                                                                WrongThreadException.class),
                                        Thread::startVirtualThread)
                                ::join)
                .hasMessageContaining("WrongThreadException");
    }

    private WaitStatus run(Seccomp.Builder filter, String... command) throws IOException {
        try (Child child =
                Isolation.create()
                        .seccomp(filter.build())
                        .start(
                                Spawn.of(List.of(command))
                                        .directory(dir)
                                        .limit(Resource.CORE, new Rlimit(0, 0)))) {
            return child.waitFor();
        }
    }

    @Test
    void aChildIsKilledForACall() throws IOException {
        assertThat(
                        run(
                                        Seccomp.builder(ALLOW)
                                                .rule("mkdir", SeccompAction.KILL)
                                                .rule("mkdirat", SeccompAction.KILL),
                                        "mkdir",
                                        "d")
                                .shellCode())
                .isEqualTo(128 + Signal.SYS.number());
        assertThat(dir).isEmptyDirectory();
        assertFails(
                Errno.EDOM,
                () -> run(Seccomp.builder(errno(Errno.EDOM)).rule("exit_group", ALLOW), "true"));
    }

    @Test
    void theNumbersOfOtherAbisEndAChild() throws IOException {
        assumeTrue(System.getProperty("os.arch").equals("amd64"), "needs x86-64");
        Needs.tool("python3");
        int killed = 128 + Signal.SYS.number();
        assertThat(
                        run(Seccomp.builder(ALLOW), "perl", "-e", "syscall(39); syscall(-1)")
                                .shellCode())
                .isZero();
        assertThat(
                        run(Seccomp.builder(ALLOW), "perl", "-e", "syscall(0x40000000 + 39)")
                                .shellCode())
                .isEqualTo(killed);
        // mov eax, 20; int 0x80; ret
        String getpid32 =
                "import mmap, ctypes as c; m = mmap.mmap(-1, 99, prot=7); m.write(bytes.fromhex('b814000000cd80c3')); c.CFUNCTYPE(None)(c.addressof(c.c_char.from_buffer(m)))()";
        Needs.that(dir, "ulimit -c 0; " + Shell.python(getpid32), "a kernel with 32-bit calls");
        assertThat(run(Seccomp.builder(ALLOW), "python3", "-c", getpid32).shellCode())
                .isEqualTo(killed);
    }

    @Test
    void theWholeJvmIsFilteredOrNoneOfIt() {
        assertThat(sh(dir, Jvm.main(Whole.class)).lines()).containsExactly("[Seccomp:\t2]", "true");
    }

    static class Whole {
        public static void main(String[] args) throws IOException {
            Seccomp filter = Seccomp.builder(ALLOW).rule("getppid", errno(77)).build();
            filter.applyToProcess();
            System.out.println(
                    sh(
                                    Path.of("."),
                                    "cat /proc/"
                                            + Proc.PID
                                            + "/task/*/status 2>/dev/null | grep Seccomp: || :")
                            .lines()
                            .distinct()
                            .toList());
            var other = new CompletableFuture<Integer>();
            Background.start(() -> {
                filter.applyToThread();
                other.complete(LinuxProcess.gettid());
                return new CompletableFuture<>().join();
            });
            int tid = other.join();
            try {
                filter.applyToProcess();
            } catch (ErrnoException.ProcessNotFound e) {
                System.out.println(e.path().equals("" + tid));
            }
        }
    }
}
