package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.ENOENT;
import static dev.ferrule.generated.Errnos.ENOSYS;
import static dev.ferrule.generated.FsConstants.AT_FDCWD;
import static dev.ferrule.generated.FsConstants.PATH_MAX;

import dev.ferrule.posix.ErrnoException;
import java.lang.foreign.MemorySegment;

/** Linux, with glibc or musl. */
final class LinuxBackend extends Backend {
    @Override
    public String pathOf(Scratch scratch, String call, int fd) throws ErrnoException {
        Errors.check(call, fstat(scratch, fd, scratch.struct()));
        MemorySegment link = PathForm.TEXT.encode(scratch, call, "/proc/self/fd/" + fd);
        MemorySegment target = scratch.buffer(call, PATH_MAX);
        long length = readlinkat(scratch, AT_FDCWD, link, target, PATH_MAX);
        // The descriptor is open, so what is missing is /proc.
        return scratch.decode(
                target, 0, (int) Errors.check(call, length == -ENOENT ? -ENOSYS : length));
    }
}
