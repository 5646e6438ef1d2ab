package dev.ferrule.samples.call;

import static dev.ferrule.samples.call.Verbs.zero;

import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.linux.fs.XattrFlags;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Access;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.PathConf;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.posix.net.UnixSockAddr;
import dev.ferrule.posix.raw.Libc;
import dev.ferrule.samples.call.Verbs.Action;
import dev.ferrule.samples.call.Verbs.Raw;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Optional;

/** The verbs that take a path. A plain verb is its {@code at} form on the working directory. */
final class PathVerbs {
    private static final int ROOM = 4096;

    private final Words words;

    private PathVerbs(Words words) {
        this.words = words;
    }

    static Optional<Action> read(Words words) {
        var verbs = new PathVerbs(words);
        return Optional.ofNullable(
                switch (words.verb) {
                    case "open", "openat" -> verbs.open();
                    case "create" -> verbs.create();
                    case "mkdir", "mkdirat" -> verbs.mkdir();
                    case "mkfifo", "mkfifoat" -> verbs.mkfifo();
                    case "mknod", "mknodat" -> verbs.mknod();
                    case "unlink", "unlinkat" -> verbs.unlink(AtFlags.NONE);
                    case "rmdir" -> verbs.unlink(AtFlags.REMOVEDIR);
                    case "link", "linkat" -> verbs.link();
                    case "rename", "renameat" -> verbs.rename();
                    case "symlink", "symlinkat" -> verbs.symlink();
                    case "readlink", "readlinkat" -> verbs.readlink();
                    case "chmod", "fchmodat" -> verbs.chmod();
                    case "chown", "fchownat" -> verbs.chown(AtFlags.NONE);
                    case "lchown" -> verbs.chown(AtFlags.SYMLINK_NOFOLLOW);
                    case "stat", "fstatat" -> verbs.stat(AtFlags.NONE);
                    case "lstat" -> verbs.stat(AtFlags.SYMLINK_NOFOLLOW);
                    case "access", "faccessat" -> verbs.access();
                    case "truncate" -> verbs.truncate();
                    case "utimensat" -> verbs.utimensat();
                    case "chdir" -> verbs.chdir();
                    case "bind", "connect" -> verbs.socket();
                    case "getcwd" -> Fs::getcwd;
                    case "pathconf",
                            "realpath",
                            "getxattr",
                            "setxattr",
                            "listxattr",
                            "removexattr" ->
                            verbs.query();
                    default -> null;
                });
    }

    private Action either(Action typed, Raw raw) {
        return words.hasBadPointer() ? zero(() -> Verbs.check(words.verb, raw.run())) : typed;
    }

    private static MemorySegment room() {
        return Arena.ofAuto().allocate(ROOM, Long.BYTES);
    }

    private Action open() {
        Fd dir = words.dir();
        PathWord path = words.path();
        OpenFlags flags = OpenFlags.ofBits(words.flags("O_\\w+"));
        boolean creates = flags.contains(OpenFlags.CREAT) || flags.contains(OpenFlags.TMPFILE);
        int mode = creates || words.hasMore() ? words.integer() : 0;
        return either(
                zero(() -> words.descriptors.add(Fs.openat(dir, path.text(), flags, mode))),
                () -> Libc.openat(dir.number(), path.pointer(), flags.bits(), mode));
    }

    private Action create() {
        PathWord path = words.path();
        int mode = words.integer();
        OpenFlags flags = OpenFlags.CREAT.or(OpenFlags.EXCL);
        return either(
                zero(() -> Fs.open(path.text(), flags, mode).close()),
                () -> Libc.open(path.pointer(), flags.bits(), mode));
    }

    private Action mkdir() {
        Fd dir = words.dir();
        PathWord path = words.path();
        int mode = words.integer();
        return either(
                zero(() -> Fs.mkdirat(dir, path.text(), mode)),
                () -> Libc.mkdirat(dir.number(), path.pointer(), mode));
    }

    private Action mkfifo() {
        Fd dir = words.dir();
        PathWord path = words.path();
        int mode = words.integer();
        return either(
                zero(() -> Fs.mkfifoat(dir, path.text(), mode)),
                () -> Libc.mkfifoat(dir.number(), path.pointer(), mode));
    }

    private Action mknod() {
        Fd dir = words.dir();
        PathWord path = words.path();
        FileType type =
                switch (words.text()) {
                    case "b" -> FileType.BLOCK_DEVICE;
                    case "c" -> FileType.CHARACTER_DEVICE;
                    case "f" -> FileType.FIFO;
                    case "d" -> FileType.DIRECTORY;
                    case "o" -> FileType.REGULAR;
                    default ->
                            throw new Mistake(words.verb + ": the type is one of b, c, f, d and o");
                };
        int mode = words.integer();
        long device = Fs.makedev(words.integer(), words.integer());
        return either(
                zero(() -> Fs.mknodat(dir, path.text(), type, mode, device)),
                () -> Libc.mknodat(dir.number(), path.pointer(), type.modeBits() | mode, device));
    }

    private Action unlink(AtFlags implied) {
        Fd dir = words.dir();
        PathWord path = words.path();
        AtFlags flags = words.atFlags(implied);
        return either(
                zero(() -> Fs.unlinkat(dir, path.text(), flags)),
                () -> Libc.unlinkat(dir.number(), path.pointer(), flags.bits()));
    }

    private Action link() {
        Fd fromDir = words.dir();
        PathWord from = words.path();
        Fd toDir = words.dir();
        PathWord to = words.path();
        AtFlags flags = words.atFlags(AtFlags.NONE);
        return either(
                zero(() -> Fs.linkat(fromDir, from.text(), toDir, to.text(), flags)),
                () ->
                        Libc.linkat(
                                fromDir.number(),
                                from.pointer(),
                                toDir.number(),
                                to.pointer(),
                                flags.bits()));
    }

    private Action rename() {
        Fd fromDir = words.dir();
        PathWord from = words.path();
        Fd toDir = words.dir();
        PathWord to = words.path();
        return either(
                zero(() -> Fs.renameat(fromDir, from.text(), toDir, to.text())),
                () ->
                        Libc.renameat(
                                fromDir.number(), from.pointer(), toDir.number(), to.pointer()));
    }

    private Action symlink() {
        PathWord target = words.path();
        Fd dir = words.dir();
        PathWord path = words.path();
        return either(
                zero(() -> Fs.symlinkat(target.text(), dir, path.text())),
                () -> Libc.symlinkat(target.pointer(), dir.number(), path.pointer()));
    }

    private Action readlink() {
        Fd dir = words.dir();
        PathWord path = words.path();
        return either(
                () -> Fs.readlinkat(dir, path.text()),
                () -> Libc.readlinkat(dir.number(), path.pointer(), room(), ROOM));
    }

    private Action chmod() {
        Fd dir = words.dir();
        PathWord path = words.path();
        int mode = words.integer();
        AtFlags flags = words.atFlags(AtFlags.NONE);
        return either(
                zero(() -> Fs.fchmodat(dir, path.text(), mode, flags)),
                () -> Libc.fchmodat(dir.number(), path.pointer(), mode, flags.bits()));
    }

    private Action chown(AtFlags implied) {
        Fd dir = words.dir();
        PathWord path = words.path();
        long uid = words.number();
        long gid = words.number();
        AtFlags flags = words.atFlags(implied);
        return either(
                zero(() -> Fs.fchownat(dir, path.text(), uid, gid, flags)),
                () ->
                        Libc.fchownat(
                                dir.number(), path.pointer(), (int) uid, (int) gid, flags.bits()));
    }

    private Action stat(AtFlags implied) {
        Fd dir = words.dir();
        PathWord path = words.path();
        AtFlags flags = words.atFlags(implied);
        var fields = new StatFields(words.text());
        return either(
                () -> fields.of(Fs.fstatat(dir, path.text(), flags)),
                () -> Libc.fstatat(dir.number(), path.pointer(), room(), flags.bits()));
    }

    private Action access() {
        Fd dir = words.dir();
        PathWord path = words.path();
        Access mode = Access.ofBits(words.flags("[FRWX]_OK"));
        AtFlags flags = words.atFlags(AtFlags.NONE);
        return either(
                zero(() -> Fs.faccessat(dir, path.text(), mode, flags)),
                () -> Libc.faccessat(dir.number(), path.pointer(), mode.bits(), flags.bits()));
    }

    private Action truncate() {
        PathWord path = words.path();
        long length = words.number();
        return either(
                zero(() -> Fs.truncate(path.text(), length)),
                () -> Libc.truncate(path.pointer(), length));
    }

    private Action utimensat() {
        Fd dir = words.dir();
        PathWord path = words.path();
        TimeWords atime = TimeWords.read(words);
        TimeWords mtime = TimeWords.read(words);
        AtFlags flags = words.atFlags(AtFlags.NONE);
        return either(
                zero(() -> Fs.utimensat(dir, path.text(), atime.update(), mtime.update(), flags)),
                () ->
                        Libc.utimensat(
                                dir.number(), path.pointer(), MemorySegment.NULL, flags.bits()));
    }

    private Action socket() {
        PathWord path = words.path();
        return either(
                zero(() -> {
                    try (Fd socket = Net.socket(AddressFamily.UNIX, SocketType.STREAM)) {
                        if (words.verb.equals("bind")) {
                            Net.bind(socket, UnixSockAddr.of(path.text()));
                        } else {
                            Net.connect(socket, UnixSockAddr.of(path.text()));
                        }
                    }
                }),
                () -> Libc.access(path.pointer(), Access.F_OK.bits()));
    }

    private Action chdir() {
        PathWord path = words.path();
        return either(zero(() -> Fs.chdir(path.text())), () -> Libc.chdir(path.pointer()));
    }

    private Action query() {
        PathWord path = words.path();
        // glibc reads the path of pathconf and realpath itself, and a bad pointer would crash it.
        // So
        // for this group the kernel is asked about the pointer alone.
        return either(query(path.text()), () -> Libc.access(path.pointer(), Access.F_OK.bits()));
    }

    private Action query(String path) {
        if (words.verb.equals("pathconf")) {
            PathConf limit = words.named("_PC_", PathConf.values());
            return () -> FdVerbs.limit(Fs.pathconf(path, limit));
        }
        if (words.verb.equals("realpath")) {
            return () -> Fs.realpath(path);
        }
        if (words.verb.equals("listxattr")) {
            return () -> String.join(",", LinuxFs.listxattr(path));
        }
        String name = words.text();
        if (words.verb.equals("setxattr")) {
            byte[] value = PathCodec.encode(words.text());
            return zero(() -> LinuxFs.setxattr(path, name, value, XattrFlags.NONE));
        }
        return words.verb.equals("getxattr")
                ? () -> PathCodec.decode(LinuxFs.getxattr(path, name))
                : zero(() -> LinuxFs.removexattr(path, name));
    }
}
