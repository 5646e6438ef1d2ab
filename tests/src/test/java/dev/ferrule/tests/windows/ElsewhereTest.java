package dev.ferrule.tests.windows;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.process.Child;
import dev.ferrule.tests.portable.Program;
import dev.ferrule.windows.fs.WinFs;
import dev.ferrule.windows.process.Jobs;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the windows module does to other systems: nothing. */
class ElsewhereTest {
    @BeforeEach
    void needsAnotherSystem() {
        assumeFalse(
                System.getProperty("os.name").startsWith("Windows"),
                "is about other systems than Windows");
    }

    @Test
    void noClassOfItIsLoaded() throws IOException {
        try (Child child =
                Program.spawn("argv")
                        .env("JAVA_TOOL_OPTIONS", "-verbose:class")
                        .pipeStdout()
                        .discard(2)
                        .start()) {
            assertThat(child.capture().stdoutText())
                    .contains("LinuxBackend")
                    .doesNotContain("ferrule.windows", "generated.windows", "internal.Dlls");
        }
    }

    @Test
    void itsWrappersAreUnsupported() {
        assertFails(Errno.ENOSYS, Jobs::createJobObject);
        assertFails(Errno.ENOSYS, () -> WinFs.deleteFile("none"));
    }
}
