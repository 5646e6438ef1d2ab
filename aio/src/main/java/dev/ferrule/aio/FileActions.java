package dev.ferrule.aio;

import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.linux.fs.Statx;
import dev.ferrule.linux.fs.StatxMask;
import dev.ferrule.linux.uring.IoUring;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.PathCall;
import dev.ferrule.posix.internal.PathForm;
import dev.ferrule.posix.io.Fd;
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
}
