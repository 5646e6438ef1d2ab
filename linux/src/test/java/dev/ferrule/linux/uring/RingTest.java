package dev.ferrule.linux.uring;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.testing.Bytes.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.testing.Bytes;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A ring, and a folder to use it in. */
abstract class RingTest {
    @TempDir Path dir;
    IoUring ring;
    Fd at;

    @BeforeEach
    void open() throws IOException {
        Needs.ioUring();
        ring = IoUring.init(16);
        at = Fs.open(dir, OpenFlags.DIRECTORY);
    }

    @AfterEach
    void close() throws IOException {
        if (ring != null) {
            ring.close();
            at.close();
        }
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    void needs(RingOpcode opcode) throws IOException {
        assumeTrue(ring.probe().contains(opcode), "needs a kernel with " + opcode);
    }

    static MemorySegment buffer(int size) {
        return Arena.global().allocate(size, 4096);
    }

    static MemorySegment buffer(String text) {
        return buffer(text.length()).copyFrom(MemorySegment.ofArray(Bytes.ascii(text)));
    }

    static String text(MemorySegment buffer, int count) {
        return Bytes.text(buffer.asSlice(0, count));
    }

    static int minus(Errno errno) {
        return -errno.code();
    }

    Fd file(String contents) throws IOException {
        return Fs.open(Files.writeString(dir.resolve("f"), contents), RDWR.or(CREAT), 0600);
    }

    /** Submits, and returns the result of the one completion. */
    int result() throws IOException {
        return next().result();
    }

    Cqe next() throws IOException {
        ring.submit();
        return ring.copyCqe();
    }

    /** Submits, and returns some results by their user data. */
    Map<Long, Integer> results(int count) throws IOException {
        Map<Long, Integer> all = new HashMap<>();
        for (int i = 0; i < count; i++) {
            Cqe cqe = next();
            assertThat(all.put(cqe.userData(), cqe.result())).isNull();
        }
        return all;
    }
}
