package dev.ferrule.posix.fs;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.FdWriter;
import dev.ferrule.posix.io.Io;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AtomicFileTest {
    @TempDir Path dir;

    @AfterEach
    void nothingStaysOpen() {
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    @Test
    void theOldContentsStandUntilTheCommit() throws IOException {
        sh(dir, "printf old > f; chmod 750 f");
        try (AtomicFile file = Fs.replace(dir.resolve("f"), 0644)) {
            try (var out = new FdWriter(file.fd())) {
                out.write(ascii("new"));
            }
            assertThat(dir.resolve("f")).hasContent("old");
            file.commit();
            assertFails(Errno.EBADF, file::commit);
        }

        assertThat(sh(dir, "ls -A; stat -c %a f; cat f")).isEqualTo("f\n750\nnew");
    }

    @Test
    void withoutACommitNothingIsLeft() throws IOException {
        sh(dir, "printf old > f");
        try (AtomicFile file = Fs.replace(dir.resolve("f"), 0644)) {
            Io.write(file.fd(), ascii("half"));
        }

        assertThat(sh(dir, "ls -A; cat f")).isEqualTo("f\nold");
    }

    @Test
    void theCommitFlushesTheWriter() throws IOException {
        try (AtomicFile file = Fs.replace(dir.resolve("f"), 0644);
                FdWriter out = file.writer()) {
            out.write(ascii("new"));
            file.commit();
        }

        assertThat(dir.resolve("f")).hasContent("new");
    }

    @ParameterizedTest
    @ValueSource(strings = {"setfacl -m u:1234:rw,g::- f", "chmod 640 f; setfacl -dm u:1234:rw ."})
    void givesNobodyMoreAccessThanBefore(String setUp) throws IOException {
        Needs.that(dir, "touch f; " + setUp, "setfacl and access control lists");
        String before = sh(dir, "getfacl f");
        Fs.writeAtomically(dir.resolve("f"), ascii("new"), 0600);

        assertThat(sh(dir, "getfacl f")).isEqualTo(before);
    }

    @Test
    void keepsTheOwner() throws IOException {
        Needs.root();
        sh(dir, "touch f; chown 5:6 f; chmod 6755 f");
        Fs.writeAtomically(dir.resolve("f"), ascii("new"), 0600);

        assertThat(sh(dir, "stat -c %u:%g:%a f")).isEqualTo("5:6:6755");
    }

    @Test
    void replacesALinkAndRefusesOtherKinds() throws IOException {
        sh(dir, "printf old > f; ln -s f l; mkdir d; mkfifo p");
        Fs.writeAtomically(dir.resolve("l"), ascii("new"), 0600);

        assertFails(Errno.EISDIR, () -> Fs.writeAtomically(dir.resolve("d"), ascii("x"), 0600));
        assertFails(Errno.EINVAL, () -> Fs.writeAtomically(dir.resolve("p"), ascii("x"), 0600));
        assertThat(sh(dir, "cat f l; ls -A | wc -l")).isEqualTo("oldnew4");
    }

    @Test
    void syncsTheFileThenRenamesThenSyncsTheDirectory() {
        sh(
                dir,
                "mkdir d; "
                        + Jvm.traced("-y -e trace=fsync,renameat,renameat2", Replace.class)
                        + " 3");

        assertThat(sh(dir, "cat trace"))
                .matches("\\d+ +fsync\\(.*/d/.ferrule-.*\n\\d+ +renameat.*\n\\d+ +fsync\\(.*/d>.*");
    }

    @Test
    void aFailedSyncKeepsTheOldFile() {
        String replace = Jvm.traced("-e trace=fsync -e inject=fsync:error=EIO", Replace.class);

        assertThat(sh(dir, "mkdir d; printf old > d/f; " + replace + " 3; ls -A d; cat d/f"))
                .isEqualTo("EIO\nf\nold");
    }

    @Test
    void aFullDiskKeepsTheOldFile() {
        String script =
                "mkdir d; mount -t tmpfs -o size=64k none d; printf old > d/f; "
                        + Jvm.main(Replace.class)
                        + " 1000000; ls -A d; cat d/f";

        assertThat(sh(dir, Shell.inMountNamespace(script))).isEqualTo("ENOSPC\nf\nold");
    }

    static class Replace {
        public static void main(String[] args) {
            try {
                Fs.writeAtomically("d/f", new byte[Integer.parseInt(args[0])], 0644);
            } catch (ErrnoException e) {
                System.out.println(e.errno());
            }
        }
    }
}
