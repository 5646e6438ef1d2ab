package dev.ferrule.linux.mem;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ferrule.linux.io.LinuxIo;
import dev.ferrule.linux.io.Seals;
import dev.ferrule.linux.io.SpliceFlags;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.mem.MapFlags;
import dev.ferrule.posix.mem.Mapping;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.posix.mem.SecretBuffer;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinuxMemTest {
    @TempDir Path dir;

    @Test
    void aMemfdHasNoPath() throws IOException {
        try (Fd plain = LinuxMem.memfdCreate("a", MemfdFlags.NONE);
                Fd z =
                        LinuxMem.memfdCreateZ(
                                Arena.ofAuto().allocateFrom("b"), MemfdFlags.ALLOW_SEALING)) {
            assertThat(Stream.of(plain, z).map(fd -> Proc.target(fd.number())))
                    .containsExactly("/memfd:a (deleted)", "/memfd:b (deleted)");
            assertThat(Proc.isCloseOnExec(plain.number())).isTrue();
            assertThat(LinuxIo.fcntlGetSeals(z).contains(Seals.SEAL)).isFalse();
        }
        assertFails(Errno.EINVAL, () -> LinuxMem.memfdCreate("n".repeat(250), MemfdFlags.NONE));
    }

    @Test
    void nobodyCanChangeASealedMemfd() throws IOException {
        try (Fd file = LinuxMem.sealedMemfd("sealed", MemorySegment.ofArray(ascii("fixed")));
                Mapping mapping = Mem.mmap(file, 0, 5, Protection.READ, MapFlags.PRIVATE)) {
            String path = "/proc/" + Proc.PID + "/fd/" + file.number();

            assertThat(
                            sh(
                                    dir,
                                    "! truncate -s 0 "
                                            + path
                                            + "; ! echo x 1<> "
                                            + path
                                            + "; cat "
                                            + path))
                    .isEqualTo(text(mapping.segment()))
                    .isEqualTo("fixed");
            assertFails(
                    Errno.EPERM,
                    () -> Mem.mmap(file, 0, 5, Protection.READ_WRITE, MapFlags.SHARED));
        }
    }

    @Test
    void aSecretIsLockedHiddenAndZeroedOnClose() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            MemorySegment[] secret = new MemorySegment[1];
            try (SecretBuffer buffer = SecretBuffer.allocate(4)) {
                secret[0] = buffer.segment().copyFrom(MemorySegment.ofArray(ascii("pass")));
                assertThat(Proc.mapping(secret[0].address(), "VmFlags").orElseThrow())
                        .contains("lo", "dd", "dc");
                // The pipe keeps the page itself, and so shows what becomes of it.
                LinuxIo.vmsplice(pipe.write(), secret, SpliceFlags.NONE);
            }
            pipe.write().close();

            assertThat(Io.readAll(pipe.read())).containsExactly(0, 0, 0, 0);
            assertThatIllegalStateException().isThrownBy(() -> text(secret[0]));
        }
    }
}
