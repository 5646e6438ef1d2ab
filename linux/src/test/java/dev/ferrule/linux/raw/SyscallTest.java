package dev.ferrule.linux.raw;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SyscallTest {
    @Test
    void goesToTheKernelByNumber() {
        int getpid = Syscall.number("getpid").orElseThrow();

        assertThat(Syscall.syscall(getpid)).isEqualTo(Proc.PID);
        assertThat(Syscall.name(getpid)).contains("getpid");
        assertThat(Syscall.number("nonsense")).isEmpty();
    }

    @Test
    void returnsMinusErrno() {
        assertThat(Syscall.syscall(Syscall.number("close").orElseThrow(), -1))
                .isEqualTo(-Errno.EBADF.code());
        assertThat(Syscall.syscall(100_000)).isEqualTo(-Errno.ENOSYS.code());
    }

    @Test
    void passesAllSixArguments(@TempDir Path dir) throws IOException {
        int copy = Syscall.number("copy_file_range").orElseThrow();
        try (Fd in = Fs.open(Files.writeString(dir.resolve("in"), "abcd"), RDONLY);
                Fd out = Fs.open(dir.resolve("out"), WRONLY.or(CREAT))) {
            assertThat(Syscall.syscall(copy, in.number(), 0, out.number(), 0, 3, 1))
                    .isEqualTo(-Errno.EINVAL.code());
            assertThat(Syscall.syscall(copy, in.number(), 0, out.number(), 0, 3, 0)).isEqualTo(3);
        }
        assertThat(dir.resolve("out")).hasContent("abc");
    }
}
