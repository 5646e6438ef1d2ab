package dev.ferrule.samples.progress;

import static dev.ferrule.testing.Bytes.ascii;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.posix.term.Pty;
import dev.ferrule.posix.term.Term;
import dev.ferrule.posix.term.WinSize;
import dev.ferrule.samples.cli.Lines;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Outcome;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProgressTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @TempDir Path dir;

    @Test
    void laysOutATreeThatFitsTheWindow() {
        var root = new Task(null, "all", "files");
        Task first = root.start("first", "");
        first.start("\033[2J\udce9" + "界".repeat(20), "");
        root.start("gone", "").close();
        root.start("last", "");
        IntStream.range(0, 5000).parallel().forEach(_ -> root.advance(1));

        assertThat(Frame.lines(root, new WinSize(9, 20)))
                .containsExactly("[5,000 files] all", "|- first", "|  `- ?[2J?界界界界", "`- last");
        assertThat(Frame.lines(root, new WinSize(3, 5))).containsExactly("[5,0", "|- f");
    }

    @Test
    void showsNothingOffATerminal() {
        assertThat(Shell.run(dir, "sleep 2 | " + Jvm.main(Busy.class)))
                .isEqualTo(new Outcome(0, "result\n", ""));
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n", "\003"})
    void followsTheWindowAndIsGoneAtTheEnd(String key) throws IOException {
        try (Pty pty = Term.openpty(new WinSize(10, 40));
                Child child =
                        Spawn.of("sh", "-c", "stty -echo noflsh; exec " + Jvm.main(Busy.class))
                                .env("TERM", "xterm")
                                .terminal(pty.slave())
                                .start()) {
            pty.slave().close();
            readTo(pty, "`- " + "x".repeat(36) + "\033");
            Term.tcsetwinsize(pty.master(), new WinSize(10, 20));
            readTo(pty, "`- " + "x".repeat(16) + "\033");
            Io.write(pty.master(), ascii(key));

            assertThat(readTo(pty, "never"))
                    .containsPattern("A\r\033\\[J(result\r\n)?(\r[^J]*J\r\033\\[1A\r\033\\[J)?\\z");
            assertThat(child.waitFor().shellCode()).isEqualTo(key.equals("\n") ? 0 : 130);
        }
    }

    /** Reads up to some text, or to the end. */
    private static String readTo(Pty pty, String text) throws IOException {
        var screen = new StringBuilder();
        byte[] one = new byte[1];
        try {
            while (screen.indexOf(text) < 0) {
                Io.read(pty.master(), one, PATIENCE);
                screen.append((char) one[0]);
            }
        } catch (ErrnoException.InputOutput hungUp) {
            assertThat(text).isEqualTo("never");
        }
        return screen.toString();
    }

    static class Busy {
        public static void main(String[] args) throws IOException {
            try (var progress = Progress.start("busy", "");
                    var out = new Lines()) {
                progress.root().start("x".repeat(100), "");
                Io.read(Fd.STDIN, new byte[1]);
                out.print("result");
            }
        }
    }
}
