package dev.ferrule.tests.jnr;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Shell.sh;
import static dev.ferrule.tests.jnr.Peer.PEER;
import static dev.ferrule.tests.jnr.Peer.errno;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.PathConf;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.fs.TimeUpdate;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.LockType;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Message;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketPair;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.raw.Abi;
import dev.ferrule.posix.term.Pty;
import dev.ferrule.posix.term.Term;
import dev.ferrule.posix.term.WinSize;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import jnr.constants.platform.Fcntl;
import jnr.constants.platform.Pathconf;
import jnr.posix.FileStat;
import jnr.posix.MsgHdr;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Calls on descriptors: each library sees what the other did. */
class DescriptorsComparisonTest {
    @TempDir Path dir;

    private Fd create(String name) throws IOException {
        return Fs.open(dir.resolve(name), OpenFlags.RDWR.or(OpenFlags.CREAT), 0600);
    }

    @Test
    void changesToAnOpenFileAgree() throws IOException {
        try (Fd ours = create("ours");
                Fd theirs = create("theirs")) {
            int number = theirs.number();
            Io.write(ours, ascii("0123456789"));
            PEER.write(number, ascii("0123456789"), 10);
            Fs.ftruncate(ours, 7);
            PEER.ftruncate(number, 7);
            Fs.fchmod(ours, 0641);
            PEER.fchmod(number, 0641);
            assertThat(errno(() -> Fs.fchown(ours, -1, 12)))
                    .isEqualTo(errno(PEER.fchown(number, -1, 12)));
            TimeUpdate time = TimeUpdate.to(Instant.ofEpochSecond(77, 5000));
            Fs.futimens(ours, time, time);
            PEER.futimens(number, new long[] {77, 5000}, new long[] {77, 5000});
            String list = "stat -c '%a %g %s %y' ";
            assertThat(sh(dir, list + "theirs"))
                    .isEqualTo(sh(dir, list + "ours"))
                    .startsWith("641");
            PEER.futimes(number, new long[] {1, 0}, new long[] {78, 5});
            assertThat(Fs.fstat(theirs).mtime()).isEqualTo(Instant.ofEpochSecond(78, 5000));

            FileStat seen = PEER.fstat(ours.number());
            Stat stat = Fs.fstat(ours);
            assertThat(
                            List.of(
                                    stat.ino(),
                                    stat.dev(),
                                    stat.size(),
                                    stat.blocks(),
                                    stat.mtime().getEpochSecond()))
                    .containsExactly(
                            seen.ino(), seen.dev(), seen.st_size(), seen.blocks(), seen.mtime());
            byte[] ourBytes = new byte[9];
            byte[] theirBytes = new byte[9];
            assertThat(Io.pread(ours, ourBytes, 2))
                    .isEqualTo(PEER.pread(number, theirBytes, 9, 2))
                    .isEqualTo(5);
            assertThat(ourBytes).startsWith(Arrays.copyOf(theirBytes, 5));
            assertThat(Io.lseek(ours, -2, Whence.END)).isEqualTo(PEER.lseek(number, -2, 2));
            assertThat(Fs.fpathconf(ours, PathConf.NAME_MAX))
                    .hasValue(PEER.fpathconf(number, Pathconf._PC_NAME_MAX));
        }
    }

    @Test
    void syncsAgreeOnAFileAndOnAPipe() throws IOException {
        try (Fd file = create("file");
                PipeEnds pipe = Io.pipe()) {
            for (Fd fd : List.of(file, pipe.read())) {
                int expected = fd.equals(file) ? 0 : Errno.EINVAL.code();
                assertThat(errno(() -> Fs.fsync(fd)))
                        .isEqualTo(errno(PEER.fsync(fd.number())))
                        .isEqualTo(expected);
                assertThat(errno(() -> Fs.fdatasync(fd)))
                        .isEqualTo(errno(PEER.fdatasync(fd.number())))
                        .isEqualTo(expected);
            }
        }
    }

    @Test
    void eachIsKeptOutByTheOthersLock() throws IOException {
        int exclusiveAtOnce =
                (int)
                        (Abi.constant("LOCK_EX").orElseThrow()
                                | Abi.constant("LOCK_NB").orElseThrow());
        try (Fd ours = create("file");
                Fd theirs = create("file")) {
            Fs.flock(ours, LockType.EXCLUSIVE);
            assertThat(errno(PEER.flock(theirs.number(), exclusiveAtOnce)))
                    .isEqualTo(Errno.EAGAIN.code());
            Fs.flock(ours, LockType.UNLOCK);
            assertThat(PEER.flock(theirs.number(), exclusiveAtOnce)).isZero();
            assertThat(Fs.tryFlock(ours, LockType.SHARED)).isFalse();
        }
    }

    @Test
    void copiesAgreeButOursAreCloseOnExec() throws IOException {
        try (Fd file = create("file");
                Fd ours = Io.dup(file);
                Fd theirs = Fd.adopt(PEER.dup(file.number()));
                Fd other = create("other")) {
            assertThat(Proc.target(ours.number()))
                    .isEqualTo(Proc.target(theirs.number()))
                    .endsWith("/file");
            assertThat(PEER.fcntl(ours.number(), Fcntl.F_GETFD)).isEqualTo(1);
            assertThat(Io.fcntlGetCloseOnExec(theirs)).isFalse();
            PEER.fcntlInt(theirs.number(), Fcntl.F_SETFL, OpenFlags.APPEND.bits());
            assertThat(Io.fcntlGetFlags(ours).contains(OpenFlags.APPEND)).isTrue();

            Io.dup2(other, ours);
            PEER.dup2(other.number(), theirs.number());
            assertThat(Proc.target(ours.number()))
                    .isEqualTo(Proc.target(theirs.number()))
                    .endsWith("/other");
        }
    }

    @Test
    void pipesCarryTheOthersBytes() throws IOException {
        int[] ends = new int[2];
        PEER.pipe(ends);
        try (PipeEnds theirs = new PipeEnds(Fd.adopt(ends[0]), Fd.adopt(ends[1]));
                PipeEnds ours = Io.pipe()) {
            for (PipeEnds pipe : List.of(theirs, ours)) {
                PEER.write(pipe.write().number(), ascii("abc"), 3);
                pipe.write().close();
                assertThat(text(Io.readAll(pipe.read()))).isEqualTo("abc");
            }
        }
    }

    @Test
    void messagesPassBothWays() throws IOException {
        int[] ends = new int[2];
        PEER.socketpair(AddressFamily.UNIX.code(), SocketType.DGRAM.code(), 0, ends);
        try (SocketPair theirs = new SocketPair(Fd.adopt(ends[0]), Fd.adopt(ends[1]));
                SocketPair ours = Net.socketpair(SocketType.DGRAM)) {
            for (SocketPair pair : List.of(theirs, ours)) {
                ByteBuffer bytes = ByteBuffer.allocateDirect(3);
                MsgHdr header = PEER.allocateMsgHdr();
                header.setIov(new ByteBuffer[] {bytes});
                Net.sendmsg(pair.first(), Message.of(ascii("abc")), MsgFlags.NONE);
                assertThat(PEER.recvmsg(pair.second().number(), header, 0)).isEqualTo(3);
                assertThat(PEER.sendmsg(pair.second().number(), header, 0)).isEqualTo(3);

                byte[] back = new byte[3];
                Net.recvmsg(
                                pair.first(),
                                new MemorySegment[] {MemorySegment.ofArray(back)},
                                0,
                                MsgFlags.NONE)
                        .close();
                assertThat(text(back)).isEqualTo("abc");
            }
        }
    }

    @Test
    void bothTellATerminal() throws IOException {
        try (Pty pty = Term.openpty(new WinSize(24, 80));
                Fd file = create("file")) {
            assertThat(Term.isatty(pty.slave()))
                    .isEqualTo(PEER.isatty(pty.slave().number()) == 1)
                    .isTrue();
            assertThat(Term.isatty(file)).isEqualTo(PEER.isatty(file.number()) == 1).isFalse();
        }
    }
}
