package dev.ferrule.samples.call;

import static dev.ferrule.samples.call.Verbs.zero;

import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.PathConf;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.samples.call.Verbs.Action;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;

/** The verbs that take a descriptor and no path. */
final class FdVerbs {
    private static final int LONGEST_READ = 16 << 20;

    private FdVerbs() {}

    static Optional<Action> read(Words words) {
        return Optional.ofNullable(
                switch (words.verb) {
                    case "close" -> zero(words.fd()::close);
                    case "fsync" -> fsync(words.fd());
                    case "fdatasync" -> fdatasync(words.fd());
                    case "fchdir" -> fchdir(words.fd());
                    case "fstat" -> fstat(words.fd(), new StatFields(words.text()));
                    case "fchmod" -> fchmod(words.fd(), words.integer());
                    case "fchown" -> fchown(words.fd(), words.number(), words.number());
                    case "futimens" ->
                            futimens(words.fd(), TimeWords.read(words), TimeWords.read(words));
                    case "ftruncate" -> ftruncate(words.fd(), words.number());
                    case "posix_fallocate" -> fallocate(words.fd(), words.number(), words.number());
                    case "fpathconf" ->
                            fpathconf(words.fd(), words.named("_PC_", PathConf.values()));
                    case "lseek" ->
                            lseek(
                                    words.fd(),
                                    words.number(),
                                    words.named("SEEK_", Whence.values()));
                    case "read" -> read(words.fd(), buffer(words));
                    case "pread" -> pread(words.fd(), buffer(words), words.number());
                    case "write" -> write(words.fd(), PathCodec.encode(words.text()));
                    case "pwrite" ->
                            pwrite(words.fd(), PathCodec.encode(words.text()), words.number());
                    default -> null;
                });
    }

    static String limit(OptionalLong limit) {
        return limit.isPresent() ? Long.toString(limit.getAsLong()) : "unlimited";
    }

    private static byte[] buffer(Words words) {
        long count = words.number();
        if (count < 0) {
            throw new Mistake(words.verb + ": the count is negative");
        }
        return new byte[(int) Math.min(count, LONGEST_READ)];
    }

    private static Action fsync(Fd fd) {
        return zero(() -> Fs.fsync(fd));
    }

    private static Action fdatasync(Fd fd) {
        return zero(() -> Fs.fdatasync(fd));
    }

    private static Action fchdir(Fd fd) {
        return zero(() -> Fs.fchdir(fd));
    }

    private static Action fstat(Fd fd, StatFields fields) {
        return () -> fields.of(Fs.fstat(fd));
    }

    private static Action fchmod(Fd fd, int mode) {
        return zero(() -> Fs.fchmod(fd, mode));
    }

    private static Action fchown(Fd fd, long uid, long gid) {
        return zero(() -> Fs.fchown(fd, uid, gid));
    }

    private static Action futimens(Fd fd, TimeWords atime, TimeWords mtime) {
        return zero(() -> Fs.futimens(fd, atime.update(), mtime.update()));
    }

    private static Action ftruncate(Fd fd, long length) {
        return zero(() -> Fs.ftruncate(fd, length));
    }

    private static Action fallocate(Fd fd, long offset, long length) {
        return zero(() -> Fs.posixFallocate(fd, offset, length));
    }

    private static Action fpathconf(Fd fd, PathConf name) {
        return () -> limit(Fs.fpathconf(fd, name));
    }

    private static Action lseek(Fd fd, long offset, Whence whence) {
        return () -> Long.toString(Io.lseek(fd, offset, whence));
    }

    private static Action read(Fd fd, byte[] buffer) {
        return () -> PathCodec.decode(Arrays.copyOf(buffer, Io.read(fd, buffer)));
    }

    private static Action pread(Fd fd, byte[] buffer, long offset) {
        return () -> PathCodec.decode(Arrays.copyOf(buffer, Io.pread(fd, buffer, offset)));
    }

    private static Action write(Fd fd, byte[] bytes) {
        return zero(() -> Io.write(fd, bytes));
    }

    private static Action pwrite(Fd fd, byte[] bytes, long offset) {
        return zero(() -> Io.pwrite(fd, bytes, offset));
    }
}
