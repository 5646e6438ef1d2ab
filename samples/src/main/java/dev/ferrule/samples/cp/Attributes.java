package dev.ferrule.samples.cp;

import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.linux.fs.XattrFlags;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.fs.TimeUpdate;
import dev.ferrule.posix.io.Fd;
import java.util.Comparator;
import java.util.List;

/**
 * Copies owner, extended attributes, mode and times. The order matters: a new owner clears the
 * set-id bits and capabilities, and a read-only mode forbids attributes. As with {@code cp -a}, an
 * owner or attribute that can't be kept is no error.
 */
final class Attributes {
    private static final String ACL = "system.posix_acl_";

    private Attributes() {}

    /** For a regular file or directory. */
    static void copy(Fd in, Fd out, Stat from) throws ErrnoException {
        int mode = chown(out, "", AtFlags.EMPTY_PATH, from);
        // Any that it has came from its new directory's default.
        quietly(() ->
                LinuxFs.flistxattr(out).stream()
                        .filter(name -> name.startsWith(ACL))
                        .forEach(name -> quietly(() -> LinuxFs.fremovexattr(out, name))));
        quietly(() ->
                aclsLast(LinuxFs.flistxattr(in))
                        .forEach(name ->
                                quietly(() ->
                                        LinuxFs.fsetxattr(
                                                out,
                                                name,
                                                LinuxFs.fgetxattr(in, name),
                                                XattrFlags.NONE))));
        Fs.fchmod(out, mode);
        Fs.futimens(out, TimeUpdate.to(from.atime()), TimeUpdate.to(from.mtime()));
    }

    /** For a link or special file, which must not be opened. */
    static void copy(Fd fromDir, String fromName, Fd toDir, String toName, Stat from)
            throws ErrnoException {
        int mode = chown(toDir, toName, AtFlags.SYMLINK_NOFOLLOW, from);
        String source = byProc(fromDir, fromName);
        String target = byProc(toDir, toName);
        quietly(() ->
                aclsLast(LinuxFs.llistxattr(source))
                        .forEach(name ->
                                quietly(() ->
                                        LinuxFs.lsetxattr(
                                                target,
                                                name,
                                                LinuxFs.lgetxattr(source, name),
                                                XattrFlags.NONE))));
        if (from.type() != FileType.SYMLINK) {
            Fs.fchmodat(toDir, toName, mode, AtFlags.SYMLINK_NOFOLLOW);
        }
        Fs.utimensat(
                toDir,
                toName,
                TimeUpdate.to(from.atime()),
                TimeUpdate.to(from.mtime()),
                AtFlags.SYMLINK_NOFOLLOW);
    }

    /** The attribute calls have no {@code at} forms. */
    private static String byProc(Fd dir, String name) {
        return dir.equals(Fd.CWD) ? name : "/proc/self/fd/" + dir.number() + "/" + name;
    }

    /** Returns the mode to give the copy: without special bits if it can't have the same owner. */
    private static int chown(Fd dir, String name, AtFlags flags, Stat from) throws ErrnoException {
        try {
            Fs.fchownat(dir, name, from.uid(), from.gid(), flags);
            return from.permissions();
        } catch (ErrnoException e) {
            // A system without owners has none to keep.
            if (!(e instanceof ErrnoException.Unsupported)
                    && e.errno() != Errno.EPERM
                    && e.errno() != Errno.EINVAL) {
                throw e;
            }
            quietly(() -> Fs.fchownat(dir, name, Fs.UNCHANGED, from.gid(), flags));
            return from.permissions() & 0777;
        }
    }

    /** Setting an access control list sets the mode too. */
    private static List<String> aclsLast(List<String> names) {
        return names.stream().sorted(Comparator.comparing(name -> name.startsWith(ACL))).toList();
    }

    interface Step {
        void run() throws ErrnoException;
    }

    static void quietly(Step step) {
        try {
            step.run();
        } catch (ErrnoException e) {
            // Best effort: the copy is good without it.
        }
    }
}
