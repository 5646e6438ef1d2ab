package dev.ferrule.tests.command;

import static dev.ferrule.testing.Shell.sh;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.linux.fs.RenameFlags;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchTest {
    @TempDir Path dir;
    private Process watcher;

    @BeforeEach
    void start() throws IOException {
        sh(dir, "mkdir -p t/old/deep outside; touch t/old/deep/f t/mark");
        watcher = Shell.start(dir, "exec $FERRULE watch t");
        assertThat(readLine()).isEqualTo("watching t/");
    }

    @AfterEach
    void stop() {
        Shell.stop(watcher);
    }

    private String readLine() throws IOException {
        return watcher.inputReader(ISO_8859_1).readLine();
    }

    /** Returns the lines that a script causes. */
    private List<String> after(String script) throws IOException {
        sh(dir, script + "; chmod u+r t/mark");
        List<String> lines = new ArrayList<>();
        for (String line = readLine(); !line.equals("attrib t/mark"); line = readLine()) {
            lines.add(line);
        }
        return lines;
    }

    /** As {@link #after}, with the watcher stopped while the script runs. */
    private List<String> afterAPause(String script) throws IOException {
        return after(
                "kill -STOP %1$d; until grep -q stopped /proc/%1$d/status; do :; done; %2$s; kill -CONT %1$d"
                        .formatted(watcher.pid(), script));
    }

    @Test
    void tellsEachKindOfChange() throws IOException {
        assertThat(
                        after(
                                "cd t/old/deep; echo x >> f; chmod 600 f; mv f $'../caf\\xe9\\n'; mkfifo p; rm p; cd ../../.."))
                .containsExactly(
                        "modify t/old/deep/f",
                        "attrib t/old/deep/f",
                        "move t/old/deep/f -> t/old/café\\n",
                        "create t/old/deep/p",
                        "delete t/old/deep/p");
    }

    @Test
    void followsNewDirectoriesAndTellsEachEntryOnce() throws IOException {
        assertThat(after("mkdir -p t/a/b/c; mkfifo t/a/b/c/p; sleep 0.2"))
                .containsExactly(
                        "create t/a/", "create t/a/b/", "create t/a/b/c/", "create t/a/b/c/p");
        assertThat(after("rm t/a/b/c/p")).containsExactly("delete t/a/b/c/p");
    }

    @Test
    void followsADirectoryThatWasRenamedBeforeItWasSeen() throws IOException {
        assertThat(afterAPause("mkdir -p t/a/b; mv t/a t/z"))
                .containsExactly("create t/a/", "move t/a/ -> t/z/", "create t/z/b/");
        assertThat(after("mkfifo t/z/b/p")).containsExactly("create t/z/b/p");
    }

    @Test
    void followsDirectoriesThatMoveWithinOutAndIn() throws IOException {
        assertThat(after("mv t/old t/new; rm t/new/deep/f"))
                .containsExactly("move t/old/ -> t/new/", "delete t/new/deep/f");
        assertThat(after("mv t/new outside; mkfifo outside/new/deep/p"))
                .containsExactly("delete t/new/");
        assertThat(after("mv outside/new/deep t/back"))
                .containsExactly("create t/back/", "create t/back/p");
        assertThat(after("rm t/back/p")).containsExactly("delete t/back/p");
    }

    @Test
    void followsADirectoryIntoOneThatWasNotWatchedYet() throws IOException {
        assertThat(afterAPause("mkdir t/n; mv t/old t/n/"))
                .contains("create t/n/old/", "delete t/old/");
        assertThat(after("rm t/n/old/deep/f")).containsExactly("delete t/n/old/deep/f");
    }

    @Test
    void followsAnExchange() throws IOException {
        after("mkdir t/b");
        LinuxFs.renameat2(Fd.CWD, dir + "/t/old", Fd.CWD, dir + "/t/b", RenameFlags.EXCHANGE);
        after("true");

        assertThat(after("mkfifo t/old/p t/b/deep/q"))
                .containsExactly("create t/old/p", "create t/b/deep/q");
    }

    @Test
    void recoversFromAnOverflow() throws IOException {
        int limit = Integer.parseInt(sh(dir, "cat /proc/sys/fs/inotify/max_queued_events"));
        assumeTrue(limit < 200_000, "needs a queue that can be filled");
        sh(
                dir,
                "kill -STOP %1$d; (cd t; seq %2$d | xargs touch); mkdir t/missed; kill -CONT %1$d"
                        .formatted(watcher.pid(), limit + 5000));
        while (!readLine().equals("overflow")) {
            // These were queued in time.
        }

        assertThat(after("mkfifo t/missed/p")).containsExactly("create t/missed/p");
    }

    @Test
    void endsWithItsRoot() throws Exception {
        sh(dir, "rm -r t");

        assertThat(watcher.waitFor()).isZero();
        assertThat(watcher.inputReader(ISO_8859_1).lines()).endsWith("delete t/");
    }
}
