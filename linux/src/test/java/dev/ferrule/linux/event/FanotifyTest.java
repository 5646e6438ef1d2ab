package dev.ferrule.linux.event;

import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Outcome;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FanotifyTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @TempDir Path dir;

    private static Fanotify create(FanotifyFlags flags) throws IOException {
        org.junit.jupiter.api.Assumptions.assumeTrue(
                Files.isDirectory(Path.of("/proc/sys/fs/fanotify")), "needs fanotify");
        return Fanotify.create(flags, OpenFlags.RDONLY);
    }

    @Test
    void namesComeAsTheirBytes() throws IOException {
        try (Fanotify group = create(FanotifyFlags.REPORT_DFID_NAME.or(FanotifyFlags.NONBLOCK))) {
            group.mark(
                    FanotifyMarkFlags.ADD, FanotifyMask.CREATE.or(FanotifyMask.ONDIR), Fd.CWD, dir);
            assertThat(group.tryRead()).isEmpty();
            Shell.sh(dir, "touch \"$(printf 'caf\\351')\"; mkdir d");
            List<FanotifyEvent> events = group.read();
            assertThat(events)
                    .map(event ->
                            event.mask() + " " + event.name().orElseThrow() + " " + event.file())
                    .containsExactly(
                            "CREATE caf\udce9 Optional.empty", "CREATE|ONDIR d Optional.empty");
            assertThat(events.getFirst().handle())
                    .hasSizeGreaterThan(16)
                    .isEqualTo(events.getLast().handle());
            assertThat(Proc.isCloseOnExec(group.fd().number())).isTrue();
            assertFails(
                    Errno.EINVAL,
                    () -> Fanotify.create(FanotifyFlags.ofBits(0x80), OpenFlags.RDONLY));
        }
    }

    @Test
    void decidesOnOpens() throws IOException {
        Needs.root();
        Path file = Files.writeString(dir.resolve("f"), "text");
        try (Fanotify group = create(FanotifyFlags.CLASS_CONTENT)) {
            group.mark(FanotifyMarkFlags.ADD, FanotifyMask.OPEN_PERM, Fd.CWD, file.toString());
            for (boolean allow : List.of(true, false)) {
                Background<Outcome> reader =
                        Background.start(() -> Shell.run(dir, "echo $$; exec cat f"));
                try (FanotifyEvent event = group.read(PATIENCE).getFirst()) {
                    assertThat(Proc.target(event.file().orElseThrow().number()))
                            .isEqualTo(file.toString());
                    group.respond(event, allow);
                    assertThat(reader.join().out())
                            .isEqualTo(event.pid() + "\n" + (allow ? "text" : ""));
                }
            }
        }
        assertThat(Proc.openFiles(dir)).isEmpty();
    }
}
