package dev.ferrule.samples.examples;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScriptOsTest {
    private final ScriptOs os = new ScriptOs(() -> {});

    @TempDir Path dir;

    @Test
    void writesAFileByNumbers() {
        int fd =
                os.open(
                        dir + "/f",
                        ScriptOs.constant("O_WRONLY") | ScriptOs.constant("O_CREAT"),
                        0600);
        os.write(fd, ascii("text"));
        os.close(fd);

        assertThat(dir.resolve("f")).hasContent("text");
        assertThat(os.stat(dir + "/f"))
                .containsEntry("st_size", 4L)
                .containsEntry("st_mode", 0100600L);
    }

    @Test
    void raisesItsOwnErrors() {
        assertThatThrownBy(() -> os.stat(dir + "/none"))
                .hasMessage("[Errno 2] No such file or directory");
        assertThat(catchThrowableOfType(ScriptOs.OsError.class, () -> os.open("a\0b", 0, 0)).errno)
                .isEqualTo(ScriptOs.constant("EINVAL"));
    }

    @Test
    void runsACommandIntoItsOwnPipe() {
        int[] pipe = os.pipe();

        assertThat(os.system("echo $PPID $(nice); exit 3", pipe[1])).isEqualTo(3);
        assertThat(text(os.read(pipe[0], 99)))
                .isEqualTo(
                        os.getpid()
                                + " "
                                + os.getpriority(ScriptOs.constant("PRIO_PROCESS"), 0)
                                + "\n");
        IntStream.of(pipe).forEach(os::close);
    }
}
