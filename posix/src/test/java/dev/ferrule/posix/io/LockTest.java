package dev.ferrule.posix.io;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LockTest {
    @TempDir Path dir;

    private Fd open() throws IOException {
        return Fs.open(dir.resolve("f"), RDWR.or(CREAT));
    }

    @Test
    void flockKeepsTheToolOut() throws IOException {
        try (Fd first = open();
                Fd second = open()) {
            Fs.flock(first, LockType.SHARED);
            assertThat(Shell.run(dir, "flock -ns f true").status()).isZero();
            assertThat(Shell.run(dir, "flock -nx f true").status()).isEqualTo(1);
            assertThat(Fs.tryFlock(second, LockType.EXCLUSIVE)).isFalse();

            Fs.flock(first, LockType.UNLOCK);
            assertThat(Fs.tryFlock(second, LockType.EXCLUSIVE)).isTrue();
        }
    }

    @Test
    void recordLocksMeetThoseOfAnotherProcess() throws IOException {
        Process holder = Shell.start(dir, "exec " + Jvm.main(Holder.class));
        try (Fd file = open()) {
            assertThat(holder.inputReader().readLine()).isEqualTo("locked");

            assertThat(Io.fcntlGetLock(file, LockType.SHARED, 0, 0))
                    .contains(
                            new LockConflict(LockType.EXCLUSIVE, 5L << 30, 10, (int) holder.pid()));
            assertThat(Io.fcntlGetLock(file, LockType.EXCLUSIVE, 0, 10)).isEmpty();
            assertThat(Io.fcntlTryLock(file, LockType.SHARED, 0, 0)).isFalse();
            assertThat(Io.fcntlTryLock(file, LockType.SHARED, 0, 10)).isTrue();

            holder.getOutputStream().close();
            Io.fcntlLock(file, LockType.EXCLUSIVE, 0, 0);
            assertThat(Proc.field("fdinfo/" + file.number(), "lock"))
                    .matches(".*POSIX +ADVISORY +WRITE " + Proc.PID + " .* 0 EOF");
        } finally {
            Shell.stop(holder);
        }
    }

    static class Holder {
        public static void main(String[] args) throws IOException {
            try (FileChannel file =
                            FileChannel.open(
                                    Path.of("f"),
                                    StandardOpenOption.WRITE,
                                    StandardOpenOption.CREATE);
                    FileLock _ = file.lock(5L << 30, 10, false)) {
                System.out.println("locked");
                System.in.readAllBytes();
            }
        }
    }
}
