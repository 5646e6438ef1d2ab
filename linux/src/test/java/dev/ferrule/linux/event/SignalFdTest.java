package dev.ferrule.linux.event;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.signal.Signal;
import dev.ferrule.posix.signal.SignalInfo;
import dev.ferrule.posix.signal.Signals;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SignalFdTest {
    @Test
    void readsWhatWasBlockedBeforeTheJvmStarted(@TempDir Path dir) {
        assertThat(sh(dir, "env --block-signal=USR1 " + Jvm.main(Reading.class)))
                .isEqualTo("SIGUSR1 true -5");
    }

    static class Reading {
        public static void main(String[] args) throws IOException {
            try (SignalFd signals = SignalFd.create(Set.of(Signal.USR1), SignalFdFlags.NONBLOCK)) {
                assertThat(signals.tryRead()).isEmpty();
                assertFails(Errno.EAGAIN, signals::read);
                assertThat(Proc.isCloseOnExec(signals.fd().number())).isTrue();
                Signals.sigqueue((int) Proc.PID, Signal.USR1, -5);
                SignalInfo info = signals.read(Duration.ofMinutes(1));
                System.out.println(
                        info.signal()
                                + " "
                                + (info.senderPid().orElseThrow() == Proc.PID)
                                + " "
                                + info.value().orElseThrow());
            }
        }
    }
}
