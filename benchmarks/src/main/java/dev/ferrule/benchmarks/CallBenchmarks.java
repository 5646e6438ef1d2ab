package dev.ferrule.benchmarks;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.function.Function;
import jnr.posix.FileStat;
import jnr.posix.POSIX;
import jnr.posix.POSIXFactory;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.Blackhole;

/**
 * One call, four ways. The contenders take turns, one short iteration each, in one JVM; {@link
 * CallReport} sorts the iterations out again. Each peer gets its fastest form.
 */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init")
public class CallBenchmarks {
    /** In the order of their turns. */
    static final int BARE = 0;

    static final int FERRULE = 1;
    static final int JNR = 2;
    static final int JDK = 3;
    static final int CONTENDERS = 4;

    private static final POSIX PEER = POSIXFactory.getNativePOSIX();
    private static final int READ_ONLY = OpenFlags.RDONLY.or(OpenFlags.CLOEXEC).bits();

    private interface Contender {
        void call(Blackhole sink) throws Throwable;
    }

    @Param({"stat", "statZ", "missing", "missingZ", "pread", "openClose"})
    public String call;

    private Fixture files;
    private Fd fd;
    private FileChannel channel;
    private Contender[] contenders;
    private Contender current;
    private int turn;

    public CallBenchmarks() {}

    @Setup
    public void prepare() throws IOException {
        files = Fixture.create();
        fd = Fs.open(files.file(), OpenFlags.RDONLY);
        channel = FileChannel.open(files.file());
        contenders =
                switch (call) {
                    case "stat" -> stat(files.file());
                    case "missing" -> missing(files.missing());
                    case "statZ" ->
                            terminated(
                                    stat(files.file()),
                                    files.file(),
                                    name -> sink -> sink.consume(Fs.statZ(name)));
                    case "missingZ" ->
                            terminated(
                                    missing(files.missing()),
                                    files.missing(),
                                    name -> sink -> sink.consume(Fs.tryStatZ(name)));
                    case "pread" -> pread(fd, channel);
                    default -> openClose(files.file());
                };
    }

    private static Contender[] stat(Path path) {
        String text = path.toString();
        MemorySegment name = Arena.global().allocateFrom(text);
        MemorySegment struct = Arena.global().allocate(256, 8);
        FileStat reused = PEER.allocateStat();
        return new Contender[] {
            sink -> sink.consume((int) Bare.STAT.invokeExact(Bare.ERRNO, name, struct)),
            sink -> sink.consume(Fs.stat(text)),
            sink -> sink.consume(PEER.stat(text, reused)),
            sink -> sink.consume(Files.readAttributes(path, BasicFileAttributes.class))
        };
    }

    private static Contender[] missing(Path path) {
        String text = path.toString();
        Contender[] contenders = stat(path);
        contenders[FERRULE] = sink -> sink.consume(Fs.tryStat(text));
        // The JDK's one stat that doesn't throw for a missing file.
        contenders[JDK] = sink -> sink.consume(Files.isRegularFile(path));
        return contenders;
    }

    /** Gives Ferrule a path that is encoded in advance, as the bare call and the JDK have. */
    private static Contender[] terminated(
            Contender[] contenders, Path path, Function<MemorySegment, Contender> ferrule) {
        contenders[FERRULE] = ferrule.apply(Arena.global().allocateFrom(path.toString()));
        return contenders;
    }

    private static Contender[] pread(Fd fd, FileChannel channel) {
        int number = fd.number();
        MemorySegment segment = Arena.global().allocate(64);
        ByteBuffer buffer = ByteBuffer.allocateDirect(64);
        return new Contender[] {
            sink ->
                    sink.consume(
                            (long) Bare.PREAD.invokeExact(Bare.ERRNO, number, segment, 64L, 0L)),
            sink -> sink.consume(Io.pread(fd, segment, 0)),
            sink -> sink.consume(PEER.pread(number, buffer.clear(), 64L, 0L)),
            sink -> sink.consume(channel.read(buffer.clear(), 0))
        };
    }

    private static Contender[] openClose(Path path) {
        String text = path.toString();
        MemorySegment name = Arena.global().allocateFrom(text);
        return new Contender[] {
            sink ->
                    sink.consume(
                            (int)
                                    Bare.CLOSE.invokeExact(
                                            Bare.ERRNO,
                                            (int)
                                                    Bare.OPEN.invokeExact(
                                                            Bare.ERRNO, name, READ_ONLY))),
            _ -> Fs.open(text, OpenFlags.RDONLY).close(),
            sink -> sink.consume(PEER.close(PEER.open(text, READ_ONLY, 0))),
            _ -> FileChannel.open(path).close()
        };
    }

    @Setup(Level.Iteration)
    public void nextContender() {
        current = contenders[turn++ % CONTENDERS];
    }

    @Benchmark
    public void run(Blackhole sink) throws Throwable {
        current.call(sink);
    }

    @TearDown
    public void cleanUp() throws IOException {
        channel.close();
        fd.close();
        files.close();
    }
}
