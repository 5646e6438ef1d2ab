package dev.ferrule.aio;

import static dev.ferrule.generated.Errnos.EAGAIN;
import static dev.ferrule.generated.Errnos.EIO;
import static dev.ferrule.generated.Errnos.EOPNOTSUPP;
import static dev.ferrule.generated.Errnos.ESPIPE;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.generated.IoConstants;
import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.linux.uring.Sqe;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.PlainCall;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.Transfer;
import dev.ferrule.posix.internal.Vectors;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.term.Term;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A read or a write of any descriptor. */
final class ReadWrite extends Action<Integer> {
    private static final long LARGEST_AT_ONCE = 256 << 10;

    /** A terminal takes two calls a byte, during which the engine does nothing else. */
    private static final int LARGEST_FOR_A_TERMINAL = 512;

    private final Fd fd;
    private final MemorySegment buffer;
    private final long offset;
    private final boolean fills;

    ReadWrite(Fd fd, MemorySegment buffer, long offset, boolean fills) {
        super(
                offset == IoUring.CURRENT_OFFSET
                        ? (fills ? "read" : "write")
                        : (fills ? "pread" : "pwrite"),
                offset == IoUring.CURRENT_OFFSET ? Kind.POLLED : Kind.FILE,
                fd);
        this.fd = fd;
        this.buffer = Objects.requireNonNull(buffer);
        this.offset = offset;
        this.fills = fills;
    }

    /**
     * Takes a read that the cache has whole. With direct I/O the flag would still wait for the
     * disk.
     */
    @Override
    @Nullable Integer atOnce() throws ErrnoException {
        if (!fills || offset == IoUring.CURRENT_OFFSET || buffer.byteSize() > LARGEST_AT_ONCE) {
            return null;
        }
        long count =
                Vectors.run(
                        call,
                        Transfer.Direction.INTO_BUFFER,
                        fd,
                        new MemorySegment[] {buffer},
                        (scratch, number, iov, parts) ->
                                (OS.fcntl(scratch, number, IoConstants.F_GETFL, 0)
                                                        & IoConstants.O_DIRECT)
                                                != 0
                                        ? -EAGAIN
                                        : OS.preadv2(
                                                scratch,
                                                number,
                                                iov,
                                                parts,
                                                offset,
                                                0,
                                                LinuxFsConstants.RWF_NOWAIT));
        return count == buffer.byteSize() ? (int) count : null;
    }

    @Override
    boolean isAlwaysReady(Request<Integer> request) {
        return kind == Kind.FILE || isStorage(request.numbers[0]);
    }

    private static boolean isStorage(int number) {
        try {
            FileType type = Fs.fstat(Fd.borrow(number)).type();
            return type == FileType.REGULAR
                    || type == FileType.BLOCK_DEVICE
                    || type == FileType.DIRECTORY;
        } catch (ErrnoException e) {
            return true;
        }
    }

    @Override
    Staging stage() throws ErrnoException {
        return Staging.of(call, buffer, fills);
    }

    @Override
    PollEvents events() {
        return fills ? PollEvents.IN : PollEvents.OUT;
    }

    @Override
    void prepare(IoUring ring, long id, Request<Integer> request) throws ErrnoException {
        // The ring would ignore an offset on a stream. A count that no memory has stops this
        // probe before it reaches the file.
        if (kind == Kind.FILE
                && PlainCall.run(
                                call,
                                scratch ->
                                        OS.pread(
                                                                scratch,
                                                                request.numbers[0],
                                                                MemorySegment.NULL,
                                                                -1,
                                                                0)
                                                        == -ESPIPE
                                                ? 1
                                                : 0)
                        == 1) {
            throw ErrnoException.of(call, ESPIPE);
        }
        if (fills) {
            ring.read(id, fd, request.staging.memory, offset);
        } else {
            Sqe entry = ring.write(id, fd, request.staging.memory, offset);
            // A terminal with too little room would block the thread that submits.
            if (kind == Kind.POLLED && isTerminal(request.numbers[0])) {
                entry.async();
            }
        }
    }

    @Override
    long attempt(Request<Integer> request) throws ErrnoException {
        MemorySegment memory = request.staging.memory;
        try (Scratch scratch = Scratch.open()) {
            long result =
                    OS.transferWithoutWaiting(
                            scratch,
                            fills ? Transfer.Direction.INTO_BUFFER : Transfer.Direction.FROM_BUFFER,
                            request.numbers[0],
                            memory,
                            memory.byteSize());
            if (result != -EOPNOTSUPP) {
                return result;
            }
            if (isStorage(request.numbers[0])) {
                return MUST_BLOCK;
            }
            return whenReady(request.numbers[0], memory);
        }
    }

    /**
     * A FIFO or a terminal can't be told not to wait, so it is asked first, and given no more than
     * it then has room for.
     */
    private long whenReady(int number, MemorySegment memory) throws ErrnoException {
        if (Io.fcntlGetFlags(fd).contains(OpenFlags.NONBLOCK)) {
            return fills ? Io.read(fd, memory) : Io.write(fd, memory);
        }
        if (WaitActions.readiness(number, events()) == 0) {
            return -EAGAIN;
        }
        if (fills) {
            return Io.read(fd, memory);
        }
        return isTerminal(number)
                ? trickle(number, memory)
                : Io.write(
                        fd, memory.asSlice(0, Math.min(memory.byteSize(), IoConstants.PIPE_BUF)));
    }

    /** A terminal that is ready promises room for one byte. */
    private long trickle(int number, MemorySegment memory) throws ErrnoException {
        long most = Math.min(memory.byteSize(), LARGEST_FOR_A_TERMINAL);
        long done = 0;
        try {
            while (done < most && (done == 0 || WaitActions.readiness(number, events()) != 0)) {
                Errors.check(call, Io.write(fd, memory.asSlice(done, 1)) == 1 ? 0 : -EIO);
                done++;
            }
        } catch (ErrnoException e) {
            // After some bytes the count matters more, and the next write meets the error again.
            if (done == 0) {
                throw e;
            }
        }
        return done;
    }

    private static boolean isTerminal(int number) {
        return Term.isatty(Fd.borrow(number));
    }

    @Override
    long block(Request<Integer> request) throws ErrnoException {
        MemorySegment memory = request.staging.memory;
        if (offset != IoUring.CURRENT_OFFSET) {
            return fills ? Io.pread(fd, memory, offset) : Io.pwrite(fd, memory, offset);
        }
        return fills ? Io.read(fd, memory) : Io.write(fd, memory);
    }

    @Override
    Integer finish(Request<Integer> request, long result) {
        return request.staging.deliver(result);
    }
}
