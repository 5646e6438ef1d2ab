package dev.ferrule.tests.windows;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.linux.process.LinuxProcess;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.tests.portable.Program;
import dev.ferrule.windows.process.Jobs;
import dev.ferrule.windows.process.ProcessAccess;
import dev.ferrule.windows.process.Waits;
import dev.ferrule.windows.process.WinProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class OtherProcessesTest extends OnWindows {
    private static final int STILL_ACTIVE = 259;

    /** A process that the JDK has started, so that Ferrule knows it only by its id. */
    private record Sleeper(Process process) implements AutoCloseable {
        Sleeper() throws IOException {
            this(new ProcessBuilder(Program.java(Program.class.getName(), "sleep")).start());
        }

        Fd open(ProcessAccess access) throws IOException {
            return WinProcess.openProcess((int) process.pid(), access);
        }

        @Override
        public void close() {
            process.destroyForcibly();
        }
    }

    @Test
    void aProcessIsOpenedNamedEndedAndAwaited() throws Exception {
        try (var sleeper = new Sleeper();
                Fd process = sleeper.open(ProcessAccess.TERMINATE)) {
            assertThat(Path.of(WinProcess.queryFullProcessImageName(process)).toRealPath())
                    .isEqualTo(
                            Path.of(System.getProperty("java.home"), "bin", "java.exe")
                                    .toRealPath());
            assertThat(WinProcess.getExitCodeProcess(process)).isEmpty();
            WinProcess.terminateProcess(process, STILL_ACTIVE);
            assertThat(Waits.waitForAll(List.of(process), LONG)).isTrue();
            assertThat(WinProcess.getExitCodeProcess(process)).hasValue(STILL_ACTIVE);
            assertThat(sleeper.process.waitFor()).isEqualTo(STILL_ACTIVE);
        }
    }

    @Test
    void aHandleHasOnlyTheRightsThatWereAskedFor() throws Exception {
        try (var sleeper = new Sleeper();
                Fd job = Jobs.createJobObject();
                Fd weak = sleeper.open(ProcessAccess.NONE);
                Fd strong = sleeper.open(ProcessAccess.TERMINATE.or(ProcessAccess.SET_QUOTA))) {
            assertFails(Errno.EACCES, () -> WinProcess.terminateProcess(weak, 1));
            assertFails(Errno.EPERM, () -> LinuxProcess.pidfdSendSignal(weak, Signal.KILL));
            assertFails(Errno.EACCES, () -> Jobs.assignProcessToJobObject(job, weak));
            Jobs.assignProcessToJobObject(job, strong);
            Jobs.terminateJobObject(job, 42);
            assertThat(sleeper.process.waitFor()).isEqualTo(42);
        }
    }

    @Test
    void whatIsNoProcessIsRefused() throws IOException {
        for (int pid : List.of(0, -1, Integer.MAX_VALUE - 3)) {
            assertFails(Errno.ESRCH, () -> WinProcess.openProcess(pid, ProcessAccess.NONE));
        }
        try (Fd event = Waits.createEvent(false)) {
            Waits.setEvent(event);
            assertFails(Errno.EBADF, () -> WinProcess.getExitCodeProcess(event));
            assertFails(Errno.EBADF, () -> WinProcess.queryFullProcessImageName(event));
            assertThat(Waits.waitForAll(List.of(event), Duration.ZERO)).isTrue();
        }
    }
}
