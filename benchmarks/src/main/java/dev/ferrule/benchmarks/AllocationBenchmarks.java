package dev.ferrule.benchmarks;

import dev.ferrule.linux.raw.Syscall;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.raw.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The calls whose allocation is promised. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init")
public class AllocationBenchmarks {
    private static final int GETPID = Syscall.number("getpid").orElseThrow();

    private final byte[] array = new byte[64];
    private final byte[] largeArray = new byte[256 << 10];
    private final ByteBuffer heap = ByteBuffer.allocate(64);
    private final ByteBuffer direct = ByteBuffer.allocateDirect(64);
    private final MemorySegment segment = Arena.ofAuto().allocate(256, 8);
    private Fixture files;
    private String present;
    private String missing;
    private MemorySegment missingZ;
    private Fd zero;
    private PipeEnds empty;

    public AllocationBenchmarks() {}

    @Setup
    public void prepare() throws IOException {
        files = Fixture.create();
        present = files.file().toString();
        missing = files.missing().toString();
        missingZ = Arena.ofAuto().allocateFrom(missing);
        zero = Fs.open("/dev/zero", OpenFlags.RDWR);
        empty = Io.pipe2(OpenFlags.NONBLOCK);
        // A real program mixes its calls, which keeps the JIT compiler from specializing on one.
        for (int i = 0; i < 20_000; i++) {
            Io.pread(zero, array, 0);
            Io.pwrite(zero, segment, 0);
            Io.read(zero, direct.clear());
            Io.write(zero, heap.clear());
            Fs.tryStat(files.file());
            Fs.tryStatZ(missingZ);
        }
    }

    @TearDown
    public void cleanUp() throws IOException {
        empty.close();
        zero.close();
        files.close();
    }

    @Benchmark
    public long rawRead() {
        return Libc.read(zero.number(), segment, 64);
    }

    @Benchmark
    public long rawMissingStat() {
        return Libc.stat(missingZ, segment);
    }

    @Benchmark
    public long rawSyscall() {
        return Syscall.syscall(GETPID);
    }

    @Benchmark
    public long readSegment() throws ErrnoException {
        return Io.read(zero, segment);
    }

    @Benchmark
    public int readArray() throws ErrnoException {
        return Io.read(zero, array);
    }

    @Benchmark
    public int readHeapBuffer() throws ErrnoException {
        return Io.read(zero, heap.clear());
    }

    @Benchmark
    public int readDirectBuffer() throws ErrnoException {
        return Io.read(zero, direct.clear());
    }

    @Benchmark
    public long writeSegment() throws ErrnoException {
        return Io.write(zero, segment);
    }

    @Benchmark
    public int writeArray() throws ErrnoException {
        return Io.write(zero, array);
    }

    @Benchmark
    public int writeHeapBuffer() throws ErrnoException {
        return Io.write(zero, heap.clear());
    }

    @Benchmark
    public int writeDirectBuffer() throws ErrnoException {
        return Io.write(zero, direct.clear());
    }

    @Benchmark
    public int readLargeArray() throws ErrnoException {
        return Io.read(zero, largeArray);
    }

    @Benchmark
    public int tryReadWouldBlock() throws ErrnoException {
        return Io.tryRead(empty.read(), array);
    }

    @Benchmark
    public Optional<Stat> tryStatMissing() throws ErrnoException {
        return Fs.tryStat(missing);
    }

    @Benchmark
    public Stat stat() throws ErrnoException {
        return Fs.stat(present);
    }

    @Benchmark
    public Fd openClose() throws ErrnoException {
        try (Fd fd = Fs.open(present, OpenFlags.RDONLY)) {
            return fd;
        }
    }
}
