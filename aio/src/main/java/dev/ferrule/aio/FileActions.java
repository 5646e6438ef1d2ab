package dev.ferrule.aio;

import static dev.ferrule.generated.Errnos.EAGAIN;
import static dev.ferrule.generated.Errnos.EOPNOTSUPP;
import static dev.ferrule.generated.Errnos.ESPIPE;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.generated.IoConstants;
import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.linux.fs.Statx;
import dev.ferrule.linux.fs.StatxMask;
import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.PathCall;
import dev.ferrule.posix.internal.PathForm;
import dev.ferrule.posix.internal.PlainCall;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.Transfer;
import dev.ferrule.posix.internal.Vectors;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.poll.PollEvents;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The operations on files and names. */
final class FileActions {
    interface Entry {
        void prepare(IoUring ring, long id) throws ErrnoException;
    }

    interface Call {
        void run() throws ErrnoException;
    }

    interface Opener {
        Fd open() throws ErrnoException;
    }

    private FileActions() {}

    /** An operation with no result. */
    static Action<Boolean> plain(
            String call, @Nullable String path, Entry entry, Call blocking, Fd... descriptors) {
        return new Action<>(call, Action.Kind.FILE, descriptors) {
            @Override
            @Nullable String subject() {
                return path;
            }

            @Override
            void prepare(IoUring ring, long id, Request<Boolean> request) throws ErrnoException {
                entry.prepare(ring, id);
            }

            @Override
            long block(Request<Boolean> request) throws ErrnoException {
                blocking.run();
                return 0;
            }

            @Override
            Boolean finish(Request<Boolean> request, long result) {
                return true;
            }
        };
    }

    static Action<Fd> opening(
            String call, @Nullable String path, Entry entry, Opener blocking, Fd... descriptors) {
        return new Action<>(call, Action.Kind.FILE, descriptors) {
            @Override
            @Nullable String subject() {
                return path;
            }

            @Override
            boolean makesDescriptor() {
                return true;
            }

            @Override
            void prepare(IoUring ring, long id, Request<Fd> request) throws ErrnoException {
                entry.prepare(ring, id);
            }

            @Override
            long block(Request<Fd> request) throws ErrnoException {
                return blocking.open().release();
            }

            @Override
            Fd finish(Request<Fd> request, long result) {
                return Descriptor.owned(result);
            }
        };
    }

    static Action<Statx> stat(Fd dir, String path, AtFlags flags) {
        StatxMask mask = StatxMask.BASIC_STATS.or(StatxMask.BTIME);
        return new Action<>("statx", Action.Kind.FILE, dir) {
            @Override
            String subject() {
                return path;
            }

            @Override
            Staging stage() throws ErrnoException {
                return Staging.scratch(call, Statx.SIZE);
            }

            @Override
            void prepare(IoUring ring, long id, Request<Statx> request) throws ErrnoException {
                ring.statx(id, dir, path, flags, mask, request.staging.memory);
            }

            @Override
            long block(Request<Statx> request) throws ErrnoException {
                return PathCall.run(
                        call,
                        dir,
                        PathForm.TEXT,
                        path,
                        (scratch, at, name) ->
                                OS.statx(
                                        scratch,
                                        at,
                                        name,
                                        flags.bits(),
                                        mask.bits(),
                                        request.staging.memory));
            }

            @Override
            Statx finish(Request<Statx> request, long result) {
                return Statx.from(request.staging.memory);
            }
        };
    }

    /** In the pool on both engines: only {@link Fd#close} knows whether the number may go yet. */
    static Action<Boolean> close(Fd fd) {
        Objects.requireNonNull(fd);
        return new Action<>("close", Action.Kind.BLOCKING) {
            @Override
            long block(Request<Boolean> request) throws ErrnoException {
                fd.close();
                return 0;
            }

            @Override
            Boolean finish(Request<Boolean> request, long result) {
                return true;
            }
        };
    }

    /** A read or a write of any descriptor. */
    static final class ReadWrite extends Action<Integer> {
        private static final long LARGEST_AT_ONCE = 256 << 10;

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
                ring.write(id, fd, request.staging.memory, offset);
            }
        }

        @Override
        long attempt(Request<Integer> request) throws ErrnoException {
            MemorySegment memory = request.staging.memory;
            try (Scratch scratch = Scratch.open()) {
                long result =
                        OS.transferWithoutWaiting(
                                scratch,
                                fills
                                        ? Transfer.Direction.INTO_BUFFER
                                        : Transfer.Direction.FROM_BUFFER,
                                request.numbers[0],
                                memory,
                                memory.byteSize());
                if (result != -EOPNOTSUPP) {
                    return result;
                }
                if (isStorage(request.numbers[0])) {
                    return MUST_BLOCK;
                }
                // A FIFO or a terminal can't be told not to wait, so it is asked first, and given
                // no more than it then has room for.
                return WaitActions.readiness(request.numbers[0], events()) == 0
                        ? -EAGAIN
                        : fills
                                ? Io.read(fd, memory)
                                : Io.write(
                                        fd,
                                        memory.asSlice(
                                                0,
                                                Math.min(memory.byteSize(), IoConstants.PIPE_BUF)));
            }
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
}
