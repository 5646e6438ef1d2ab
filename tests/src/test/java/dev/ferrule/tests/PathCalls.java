package dev.ferrule.tests;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.linux.fs.RenameFlags;
import dev.ferrule.linux.fs.ResolveFlags;
import dev.ferrule.linux.fs.StatFs;
import dev.ferrule.linux.fs.Statx;
import dev.ferrule.linux.fs.StatxMask;
import dev.ferrule.linux.fs.XattrFlags;
import dev.ferrule.posix.fs.Access;
import dev.ferrule.posix.fs.AtomicFile;
import dev.ferrule.posix.fs.Dir;
import dev.ferrule.posix.fs.FileType;
import dev.ferrule.posix.fs.PathConf;
import dev.ferrule.posix.fs.Stat;
import dev.ferrule.posix.fs.StatVfs;
import dev.ferrule.posix.fs.TempFile;
import dev.ferrule.posix.fs.TimeUpdate;
import dev.ferrule.posix.fs.Walk;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** One use of every call that takes a path, with a way to see its effect from the shell. */
final class PathCalls {
    /** What each use starts from. */
    static final String FIXTURE =
            """
            printf hello > f; mkdir d e; touch d/x; ln -s f l; touch -d @1000 f
            """;

    interface View<T> {
        Object of(T result) throws Exception;
    }

    /**
     * The {@code view} of the result must equal the script's output. Without a view, the script is
     * a condition that holds after the call and not before. A path that starts with = is passed as
     * it is.
     */
    record Use(
            String methods,
            List<String> paths,
            List<Object> extras,
            String script,
            View<Object> view) {
        boolean covers(Method method) {
            return List.of(methods.split(" ", -1))
                    .contains(method.getName().replaceFirst("Z$", ""));
        }
    }

    private static final TimeUpdate THEN = TimeUpdate.to(Instant.ofEpochSecond(77));
    private static final String GET_B = "test $(getfattr -n user.b --only-values f) = two";
    private static final String NO_A = "test -z \"$(getfattr -d f)\"";
    private static final String A = "getfattr -n user.a --only-values f";

    static final List<Use> ALL =
            List.of(
                    tells("open openat", "f", "cat f", PathCalls::contents, RDONLY, 0),
                    tells(
                            "openat2",
                            "f",
                            "cat f",
                            PathCalls::contents,
                            RDONLY,
                            0,
                            ResolveFlags.NONE),
                    tells(
                            "tryOpen tryOpenat",
                            "f",
                            "cat f",
                            (Optional<Fd> fd) -> contents(fd.orElseThrow()),
                            RDONLY),
                    tells("stat fstatat", "l", "stat -c %i f", Stat::ino),
                    tells("lstat", "l", "stat -c %i l", Stat::ino),
                    tells(
                            "tryStat tryFstatat",
                            "l",
                            "stat -c %i f",
                            (Optional<Stat> s) -> s.orElseThrow().ino()),
                    tells(
                            "tryLstat",
                            "l",
                            "stat -c %i l",
                            (Optional<Stat> s) -> s.orElseThrow().ino()),
                    tells("statx", "l", "stat -c %i f", Statx::ino, StatxMask.INO),
                    tells(
                            "access faccessat",
                            "f",
                            "test -r f && echo null",
                            String::valueOf,
                            Access.R_OK),
                    tells(
                            "tryAccess tryFaccessat",
                            "f",
                            "test -x f || echo false",
                            (Boolean b) -> b,
                            Access.X_OK),
                    tells("readlink readlinkat", "l", "readlink l", (String s) -> s),
                    tells("realpath", "d/../l", "realpath l", (String s) -> s),
                    tells("opendir opendirat", "d", "ls d", PathCalls::firstName),
                    tells("walk walkAt", "d", "find d | wc -l", PathCalls::entries),
                    tells("statvfs", "f", "stat -fc %b f", StatVfs::blocks),
                    tells("statfs", "f", "stat -fc %t f", (StatFs s) -> Long.toHexString(s.type())),
                    tells(
                            "pathconf",
                            "f",
                            "getconf NAME_MAX f",
                            OptionalLong::getAsLong,
                            PathConf.NAME_MAX),
                    tells("mkdtemp", "tXXXXXX", "echo $PWD/t??????", (String s) -> s),
                    tells("mkstemp", "tXXXXXX", "echo $PWD/t??????", PathCalls::pathOf),
                    tells("replace replaceAt", "f", "wc -c < f", PathCalls::commitEmpty, 0644),
                    tells("getxattr lgetxattr", "f", A, (byte[] value) -> text(value), "user.a"),
                    tells(
                            "tryGetxattr tryLgetxattr",
                            "f",
                            A,
                            (Optional<byte[]> v) -> text(v.orElseThrow()),
                            "user.a"),
                    tells(
                            "listxattr llistxattr",
                            "f",
                            "getfattr f | grep ^user",
                            (List<String> names) -> names.getLast()),
                    makes(
                            "setxattr lsetxattr",
                            "f",
                            GET_B,
                            "user.b",
                            ascii("two"),
                            XattrFlags.NONE),
                    makes("removexattr lremovexattr", "f", NO_A, "user.a"),
                    makes("chmod fchmodat", "l", "test $(stat -c %a f) = 751", 0751),
                    makes("chown fchownat", "l", "test $(stat -c %u:%g f) = 5:6", 5L, 6L),
                    makes("lchown", "l", "test $(stat -c %u:%g l)/$(stat -c %u f) = 5:6/0", 5L, 6L),
                    makes("truncate", "f", "test $(cat f) = he", 2L),
                    makes(
                            "utimensat",
                            "f",
                            "test $(stat -c %X,%Y f) = 1000,77",
                            TimeUpdate.OMIT,
                            THEN),
                    makes("mkdir mkdirat", "n", "test $(stat -c %A n) = drwx------", 0700),
                    makes("mkfifo mkfifoat", "n", "test $(stat -c %A n) = prw-------", 0600),
                    makes(
                            "mknod mknodat",
                            "n",
                            "test $(stat -c %A n) = sr--------",
                            FileType.SOCKET,
                            0400,
                            0L),
                    makes("unlink unlinkat", "l", "test ! -L l -a -f f"),
                    makes("rmdir", "e", "test ! -e e"),
                    makes("removeTree removeTreeAt", "d", "test ! -e d"),
                    makes("rename renameat", "f n", "test ! -e f -a -s n"),
                    makes("renameat2", "f e", "test -d f -a -f e", RenameFlags.EXCHANGE),
                    makes("link linkat", "f n", "test f -ef n"),
                    makes("symlink symlinkat", "=x/y n", "test $(readlink n) = x/y"),
                    makes(
                            "writeAtomically writeAtomicallyAt",
                            "f",
                            "test $(cat f) = new",
                            ascii("new"),
                            0644),
                    makes("chdir", "d", "test /proc/" + Proc.PID + "/cwd -ef d"));

    private PathCalls() {}

    @SuppressWarnings("unchecked")
    private static <T> Use tells(
            String methods, String paths, String script, View<T> view, Object... extras) {
        return new Use(
                methods,
                List.of(paths.split(" ", -1)),
                List.of(extras),
                script,
                (View<Object>) view);
    }

    private static Use makes(String methods, String paths, String condition, Object... extras) {
        return tells(methods, paths, condition, null, extras);
    }

    private static String contents(Fd fd) throws IOException {
        try (fd) {
            assertThat(Proc.isCloseOnExec(fd.number())).isTrue();
            return Files.readString(Path.of("/proc/self/fd/" + fd.number()));
        }
    }

    private static String firstName(Dir dir) throws IOException {
        try (dir) {
            return dir.readdir().name();
        }
    }

    private static int entries(Walk walk) throws IOException {
        try (walk) {
            int count = 0;
            while (walk.next()) {
                count += walk.step() == Walk.Step.LEAVE ? 0 : 1;
            }
            return count;
        }
    }

    private static String pathOf(TempFile file) throws IOException {
        try (file) {
            assertThat(contents(file.fd())).isEmpty();
            return file.path();
        }
    }

    private static int commitEmpty(AtomicFile file) throws IOException {
        try (file) {
            file.commit();
            return 0;
        }
    }
}
