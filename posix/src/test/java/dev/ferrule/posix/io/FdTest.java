package dev.ferrule.posix.io;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Dir;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FdTest {
    @TempDir Path dir;

    @Test
    void aSecondCloseLeavesTheNumbersNewOwnerAlone() throws IOException {
        Fd first = Fs.open(dir.resolve("a"), CREAT);
        int number = first.number();
        try (Fd other = Fs.open(dir.resolve("b"), CREAT)) {
            first.close();
            try (Fd second = Io.fcntlDup(other, number)) {
                first.close();

                assertThat(Proc.target(second.number())).endsWith("/b");
                assertThat(first.number()).isEqualTo(-1);
                assertFails(Errno.EBADF, () -> Fs.fstat(first));
            }
        }
    }

    @Test
    void aCallUnderWayFinishesOnTheOldFileAndThenClosesIt() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            int number = pipe.read().number();
            String target = Proc.target(number);
            Background<Integer> reader =
                    Background.blocked(() -> Io.read(pipe.read(), new byte[8]));

            assertFails(Errno.EBUSY, pipe.read()::release);
            pipe.read().close();
            assertThat(Proc.target(number)).isEqualTo(target);
            assertFails(Errno.EBADF, () -> Io.read(pipe.read(), new byte[8]));

            Io.write(pipe.write(), ascii("abc"));
            assertThat(reader.join()).isEqualTo(3);
            assertThat(Proc.target(number)).isNotEqualTo(target);
        }
    }

    @Test
    void usersRacingWithCloseNeverReachAnotherFile() throws IOException {
        sh(dir, "printf a > a; printf b > b");
        var shared = new AtomicReference<>(Fs.open(dir.resolve("a"), RDONLY));
        var done = new AtomicBoolean();
        List<Background<Set<String>>> users =
                Stream.generate(() -> Background.start(() -> readUntil(done, shared)))
                        .limit(3)
                        .toList();

        for (int i = 0; i < 50_000; i++) {
            shared.get().close();
            Fs.open(dir.resolve("b"), RDONLY).close();
            shared.set(Fs.open(dir.resolve("a"), RDONLY));
        }
        done.set(true);

        assertThat(users.stream().flatMap(user -> user.join().stream()))
                .contains("a")
                .isSubsetOf("a", "EBADF");
        shared.get().close();
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    private static Set<String> readUntil(AtomicBoolean done, AtomicReference<Fd> shared) {
        Set<String> seen = new HashSet<>();
        byte[] one = new byte[1];
        while (!done.get() || !seen.contains("a")) {
            try {
                Io.pread(shared.get(), one, 0);
                seen.add(text(one));
            } catch (ErrnoException e) {
                seen.add(e.errno().name());
            }
        }
        return seen;
    }

    @Test
    void ownershipMovesByReleaseAndAdoptButNotByBorrow() throws IOException {
        Fd file = Fs.open(dir.resolve("f"), CREAT);
        int number = file.release();
        file.close();
        Fd.borrow(number).close();
        Fd.STDERR.close();
        assertThat(Proc.openFiles(dir)).hasSize(1);
        assertThat(Proc.target(2)).isNotEqualTo("closed");

        Fd.adopt(number).close();
        assertThat(Proc.openFiles(dir)).isEmpty();
        assertFails(Errno.EBADF, file::release);
        assertThatIllegalArgumentException().isThrownBy(() -> Fd.adopt(-9));
    }

    @Test
    void withNumberKeepsTheFileOpen() throws IOException {
        Fd file = Fs.open(dir.resolve("f"), CREAT);

        String target =
                file.withNumber(number -> {
                    file.close();
                    return Proc.target(number);
                });

        assertThat(target).isEqualTo(dir + "/f");
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    @Test
    void everyNewDescriptorIsCloseOnExec() throws IOException {
        try (PipeEnds pipe = Io.pipe();
                PipeEnds pipe2 = Io.pipe2(OpenFlags.NONBLOCK);
                Fd dup = Io.dup(Fd.STDERR);
                Fd high = Io.fcntlDup(dup, 500);
                Dir listing = Fs.opendir(dir)) {
            assertThat(
                            List.of(
                                    pipe.read(),
                                    pipe.write(),
                                    pipe2.read(),
                                    pipe2.write(),
                                    dup,
                                    high,
                                    listing.fd()))
                    .allMatch(fd -> Proc.isCloseOnExec(fd.number()));
            assertThat(high.number()).isGreaterThanOrEqualTo(500);
        }
    }

    @Test
    void dup2KeepsTheTargetsCloseOnExecAndDup3SetsIt() throws IOException {
        try (Fd a = Fs.open(dir.resolve("a"), CREAT);
                Fd b = Fs.open(dir.resolve("b"), CREAT)) {
            Io.dup2(a, b);
            assertThat(Proc.target(b.number())).endsWith("/a");
            assertThat(Proc.isCloseOnExec(b.number())).isTrue();

            Io.dup3(a, b, false);
            Io.dup2(a, b);
            assertThat(Proc.isCloseOnExec(b.number()))
                    .isEqualTo(Io.fcntlGetCloseOnExec(b))
                    .isFalse();

            Io.fcntlSetCloseOnExec(b, true);
            assertThat(Proc.isCloseOnExec(b.number()))
                    .isEqualTo(Io.fcntlGetCloseOnExec(b))
                    .isTrue();
            assertFails(Errno.EINVAL, () -> Io.dup3(a, a, true));
        }
    }

    @Test
    void statusFlagsReachTheKernel() throws IOException {
        try (Fd file = Fs.open(dir.resolve("f"), WRONLY.or(CREAT))) {
            Io.fcntlSetFlags(file, OpenFlags.APPEND);
            Io.fcntlSetNonBlocking(file, true);

            assertThat(Io.fcntlGetFlags(file)).hasToString("WRONLY|APPEND|NONBLOCK|LARGEFILE");
            assertThat(Proc.flags(file.number()))
                    .isEqualTo(Io.fcntlGetFlags(file).or(OpenFlags.CLOEXEC).bits());
        }
    }

    @Test
    void flagsThatDifferByCpuReachTheKernel() throws IOException {
        Needs.directIo(dir);
        try (Fd direct = Fs.open(dir.resolve("f"), WRONLY.or(CREAT).or(OpenFlags.DIRECT));
                Fd directory = Fs.open(dir, OpenFlags.DIRECTORY);
                Fd unfollowed = Fs.open(dir, OpenFlags.NOFOLLOW)) {
            String names =
                    "import os; [print(*[n for n in ('DIRECT', 'DIRECTORY', 'NOFOLLOW') if f & getattr(os, 'O_' + n)]) for f in %s]"
                            .formatted(
                                    Stream.of(direct, directory, unfollowed)
                                            .map(fd -> Proc.flags(fd.number()))
                                            .toList());

            assertThat(Shell.sh(dir, Shell.python(names)).lines())
                    .containsExactly("DIRECT", "DIRECTORY", "NOFOLLOW");
        }
    }

    @Test
    void streamsWorkWithTheJdk() throws IOException {
        try (var zip =
                new GZIPOutputStream(
                        Fs.open(dir.resolve("f.gz"), WRONLY.or(CREAT)).asOutputStream())) {
            zip.write(ascii("through"));
        }
        try (var unzip =
                new GZIPInputStream(Fs.open(dir.resolve("f.gz"), RDONLY).asInputStream())) {
            assertThat(text(unzip.readAllBytes()))
                    .isEqualTo(sh(dir, "zcat f.gz"))
                    .isEqualTo("through");
        }
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    @Test
    void theChannelKeepsTheContractOfOne() throws IOException {
        SeekableByteChannel channel = Fs.open(dir.resolve("f"), RDWR.or(CREAT)).asChannel();
        channel.write(ByteBuffer.wrap(ascii("abcdef")));

        assertThat(channel.truncate(100).size()).isEqualTo(6);
        assertThat(channel.truncate(4).position()).isEqualTo(4);
        assertThat(channel.read(ByteBuffer.allocate(1))).isEqualTo(-1);
        assertThat(channel.position(1).read(ByteBuffer.allocate(9))).isEqualTo(3);
        channel.close();
        assertThatExceptionOfType(ClosedChannelException.class).isThrownBy(channel::size);
        assertThat(dir.resolve("f")).hasContent("abcd");
    }
}
