package dev.ferrule.linux.process;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.MemoryAdvice;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Processes;
import dev.ferrule.posix.process.Resource;
import dev.ferrule.posix.process.Rlimit;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.process.WaitFlags;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinuxProcessTest {
    @TempDir Path dir;
    private Child child;

    @BeforeEach
    void start() throws IOException {
        child = Spawn.of("cat").environment(Map.of("MARK", "old")).pipeStdin().pipeStdout().start();
        // Its memory is laid out once it echoes.
        Io.write(child.stdin(), new byte[1]);
        Io.read(child.stdout(), new byte[1]);
    }

    @AfterEach
    void stop() throws IOException {
        child.close();
    }

    @Test
    void aPidfdReachesItsProcessAndNoOther() throws IOException {
        Needs.strace();
        try (Fd pidfd = LinuxProcess.pidfdOpen(child.pid());
                Fd output = LinuxProcess.pidfdGetfd(pidfd, 1);
                Fd self = LinuxProcess.pidfdOpen((int) Proc.PID)) {
            assertThat(Proc.target(output.number()))
                    .isEqualTo(Proc.target(child.stdout().number()));
            assertThat(List.of(pidfd, output)).allMatch(fd -> Proc.isCloseOnExec(fd.number()));
            LinuxProcess.pidfdSendSignal(pidfd, Signal.USR2);

            assertThat(child.waitFor().shellCode()).isEqualTo(128 + Signal.USR2.number());
            assertFails(Errno.ESRCH, () -> LinuxProcess.pidfdSendSignal(pidfd, Signal.TERM));
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> LinuxProcess.pidfdSendSignal(self, Signal.SEGV));
        }
    }

    @Test
    void limitsPrioritiesAndAffinityOfAnotherProcess() throws IOException {
        var one = new BitSet();
        one.set(LinuxProcess.schedGetcpu());
        Rlimit before = LinuxProcess.prlimit(child.pid(), Resource.NOFILE);

        assertThat(LinuxProcess.prlimit(child.pid(), Resource.NOFILE, new Rlimit(30, 40)))
                .isEqualTo(before);
        LinuxProcess.ioprioSet(child.pid(), new IoPriority(IoClass.BEST_EFFORT, 6));
        LinuxProcess.schedSetaffinity(child.pid(), one);

        assertThat(
                        sh(
                                        dir,
                                        "p=%d; awk '/open files/ {print $4, $5}' /proc/$p/limits; ionice -p $p; awk '/Cpus_allowed_list/ {print $2}' /proc/$p/status"
                                                .formatted(child.pid()))
                                .lines())
                .containsExactly("30 40", "best-effort: prio 6", "" + one.nextSetBit(0));
        assertThat(LinuxProcess.ioprioGet(child.pid()))
                .isEqualTo(new IoPriority(IoClass.BEST_EFFORT, 6));
        assertThat(LinuxProcess.schedGetaffinity(child.pid())).isEqualTo(one);
    }

    @Test
    void readsAndWritesAnotherProcessesMemory() throws IOException {
        Needs.strace();
        long environment = Long.parseLong(sh(dir, "cut -d' ' -f50 /proc/" + child.pid() + "/stat"));
        MemorySegment read = MemorySegment.ofArray(new byte[8]);

        assertThat(LinuxProcess.processVmReadv(child.pid(), environment, read)).isEqualTo(8);
        assertThat(
                        LinuxProcess.processVmWritev(
                                child.pid(), environment + 5, MemorySegment.ofArray(ascii("new"))))
                .isEqualTo(3);
        assertThat(text(read) + " " + sh(dir, "cat /proc/" + child.pid() + "/environ"))
                .isEqualTo("MARK=old MARK=new\0");
        assertFails(Errno.EFAULT, () -> LinuxProcess.processVmReadv(child.pid(), 8, read));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> LinuxProcess.processVmWritev(LinuxProcess.gettid(), 8, read));
    }

    @Test
    void threadCallsCoverJustTheirThread() {
        String before = Proc.field("status", "NoNewPrivs");

        assertThat(
                        Background.start(
                                        () -> {
                                            LinuxProcess.prctlSetThreadName(
                                                    "a name that is too long");
                                            LinuxProcess.prctlSetThreadNoNewPrivs();
                                            String status =
                                                    "task/" + LinuxProcess.gettid() + "/status";
                                            return List.<Object>of(
                                                    Proc.field(status, "Name"),
                                                    LinuxProcess.prctlGetThreadName(),
                                                    Proc.field(status, "NoNewPrivs"),
                                                    LinuxProcess.prctlGetThreadNoNewPrivs());
                                        })
                                .join())
                .containsExactly("a name that is", "a name that is ", "1", true);
        assertThat(Proc.field("status", "NoNewPrivs")).isEqualTo(before);
    }

    @Test
    void threadCallsRefuseAVirtualThread() {
        try (ExecutorService virtual = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Callable<?> call :
                    List.<Callable<?>>of(
                            LinuxProcess::gettid,
                            LinuxProcess::prctlGetThreadName,
                            () -> LinuxProcess.schedGetaffinity(0),
                            () -> LinuxProcess.ioprioGet(0),
                            () -> Tracee.of(child.pid()),
                            () -> PerfEvent.open(PerfCounter.TASK_CLOCK, 0, PerfFlags.NONE))) {
                assertThatThrownBy(virtual.submit(call)::get)
                        .hasCauseInstanceOf(WrongThreadException.class);
            }
        }
    }

    @Test
    void aSubreaperAdoptsOrphans() {
        assertThat(sh(dir, Jvm.main(Reaper.class))).isEqualTo("true Exited[code=5] false");
    }

    static class Reaper {
        public static void main(String[] args) throws IOException {
            LinuxProcess.prctlSetChildSubreaper(true);
            try (Child parent =
                    Spawn.of("sh", "-c", "(cat <&3; exit 5) >/dev/null & echo $!")
                            .pipeStdout()
                            .pipeTo(3)
                            .start()) {
                int orphan = Integer.parseInt(parent.capture().stdoutText().strip());
                parent.pipe(3).close();
                LinuxProcess.prctlSetDumpable(false);
                System.out.println(
                        LinuxProcess.prctlGetChildSubreaper()
                                + " "
                                + Processes.waitAny(WaitFlags.NONE)
                                        .filter(report -> report.pid() == orphan)
                                        .orElseThrow()
                                        .status()
                                + " "
                                + LinuxProcess.prctlGetDumpable());
            }
        }
    }

    @Test
    void aCounterCountsOnlyWhileItIsEnabled() throws IOException {
        PerfFlags flags = PerfFlags.DISABLED.or(PerfFlags.EXCLUDE_KERNEL);
        assumeTrue(
                catchThrowable(() -> PerfEvent.open(PerfCounter.PAGE_FAULTS, 0, flags).close())
                        == null,
                "needs perf_event_open");
        try (PerfEvent faults = PerfEvent.open(PerfCounter.PAGE_FAULTS, 0, flags)) {
            touchPages();
            assertThat(faults.read()).isZero();

            faults.enable();
            touchPages();
            faults.disable();
            assertThat(faults.read()).isGreaterThanOrEqualTo(100);
            faults.reset();
            assertThat(faults.read()).isZero();
        }
    }

    private static void touchPages() throws IOException {
        try (Mapping pages =
                Mem.mmapConfined(
                        100L * Mem.getpagesize(), Protection.READ_WRITE, MapFlags.PRIVATE)) {
            pages.advise(MemoryAdvice.NOHUGEPAGE);
            pages.segment().fill((byte) 1);
        }
    }
}
