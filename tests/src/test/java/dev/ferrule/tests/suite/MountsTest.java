package dev.ferrule.tests.suite;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.linux.mount.MountAttributes;
import dev.ferrule.linux.mount.MountFlags;
import dev.ferrule.linux.mount.Mounts;
import dev.ferrule.linux.mount.MoveMountFlags;
import dev.ferrule.linux.mount.TreeFlags;
import dev.ferrule.linux.mount.UmountFlags;
import dev.ferrule.linux.sandbox.Isolation;
import dev.ferrule.linux.sandbox.NamespaceFlags;
import dev.ferrule.linux.sandbox.Namespaces;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.testing.Background;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(Namespaced.class)
class MountsTest {
    @TempDir Path dir;

    private static MemorySegment z(Object path) {
        return Arena.ofAuto().allocateFrom(path.toString());
    }

    private String mounted() {
        return sh(
                dir,
                "findmnt -rno TARGET,FSTYPE,VFS-OPTIONS | sed -n \"s|^$PWD/||p\" | sed 's/,relatime//'");
    }

    @Test
    void mountsBindsAndUnmountsInEachForm() throws IOException {
        Inside.prove();
        sh(dir, "mkdir a b c");
        Path c = dir.resolve("c");
        Mounts.mount("none", dir + "/a", "tmpfs", MountFlags.NOEXEC, "size=64k");
        Mounts.mount(dir.resolve("a"), dir.resolve("b"), "", MountFlags.BIND, "");
        Mounts.mountZ(z(dir + "/b"), z(c), "", MountFlags.BIND, "");
        Mounts.mount(
                "",
                c.toString(),
                "",
                MountFlags.REMOUNT.or(MountFlags.BIND).or(MountFlags.RDONLY),
                "");
        assertThat(mounted().lines())
                .containsExactly("a tmpfs rw,noexec", "b tmpfs rw,noexec", "c tmpfs ro");
        assertThat(Files.getFileStore(c).getTotalSpace()).isEqualTo(65_536);
        try (Fd _ = Fs.open(c, OpenFlags.DIRECTORY)) {
            assertFails(Errno.EBUSY, () -> Mounts.umount2(c, UmountFlags.NONE));
            Mounts.umount2(c, UmountFlags.DETACH);
        }
        Mounts.umount2(dir + "/b", UmountFlags.NOFOLLOW);
        Mounts.umount2Z(z(dir + "/a"), UmountFlags.NONE);
        assertThat(mounted()).isEmpty();
        assertFails(
                Errno.ENODEV,
                () -> Mounts.mount("none", dir + "/a", "nonsense", MountFlags.NONE, ""));
        assertFails(
                Errno.ENAMETOOLONG,
                () -> Mounts.mount("none", dir + "/a", "tmpfs", MountFlags.NONE, ",".repeat(5000)));
    }

    @Test
    void mountsByDescriptor() throws IOException {
        Inside.prove();
        sh(dir, "mkdir a b c");
        try (Fd at = Fs.open(dir, OpenFlags.DIRECTORY);
                Fd context = Mounts.fsopen("tmpfs")) {
            assertFails(Errno.EINVAL, () -> Mounts.fsconfig(context, "nonsense"));
            assertFails(Errno.EINVAL, () -> Mounts.fsconfig(context, "size", at));
            Mounts.fsconfig(context, "size", "64k");
            Mounts.fsconfig(context, "sync");
            Mounts.fsconfigCreate(context);
            try (Fd mount = Mounts.fsmount(context, MountAttributes.NOSUID)) {
                assertThat(List.of(context, mount)).allMatch(fd -> Proc.isCloseOnExec(fd.number()));
                Fs.mkdirat(mount, "made", 0700);
                Mounts.moveMount(mount, "", at, "a", MoveMountFlags.F_EMPTY_PATH);
            }
            assertThat(sh(dir, "findmnt -no FS-OPTIONS a")).contains("sync", "size=64k");
            Mounts.fsconfig(context, "size", "128k");
            Mounts.fsconfigReconfigure(context);
            assertThat(sh(dir, "findmnt -no FS-OPTIONS a")).contains("size=128k");
            try (Fd copy = Mounts.openTree(at, "a", TreeFlags.CLONE)) {
                assertThat(Proc.isCloseOnExec(copy.number())).isTrue();
                Mounts.mountSetattr(
                        copy,
                        "",
                        TreeFlags.EMPTY_PATH,
                        MountAttributes.RDONLY,
                        MountAttributes.NOSUID);
                Mounts.moveMountZ(copy, z(""), at, z("b"), MoveMountFlags.F_EMPTY_PATH);
            }
            Mounts.moveMount(at, Path.of("b"), at, Path.of("c"), MoveMountFlags.NONE);
            assertThat(mounted().lines()).containsExactly("a tmpfs rw,nosuid", "c tmpfs ro");
            assertThat(dir.resolve("c/made")).isDirectory();
        }
        sh(dir, "umount a c");
    }

    @Test
    void aMountShowsOwnersAsANamespaceMapsThem() throws IOException {
        Inside.prove();
        sh(dir, "mkdir a b; mount -t tmpfs none a");
        try (Child other =
                        Isolation.create()
                                .unshare(NamespaceFlags.USER)
                                .mapSelf(5, 5)
                                .start(Spawn.of("sleep", "600"));
                Fd users = Fs.open("/proc/" + other.pid() + "/ns/user", OpenFlags.RDONLY);
                Fd copy = Mounts.openTree(Fd.CWD, dir.resolve("a"), TreeFlags.CLONE)) {
            Mounts.mountSetIdMap(copy, users);
            Mounts.moveMount(copy, "", Fd.CWD, dir + "/b", MoveMountFlags.F_EMPTY_PATH);
        }
        assertThat(sh(dir, "stat -c %u a b; umount a b")).isEqualTo("0\n65534");
    }

    @Test
    void aThreadPivotsAndChangesItsRoot() throws IOException {
        Inside.prove();
        sh(dir, "mkdir new; mount -t tmpfs none new; mkdir -p new/old new/jail/cell");
        // Its classes can't be loaded once the root has changed.
        assertFails(Errno.ENOENT, () -> Mounts.pivotRoot(dir + "/no", dir + "/no"));
        assertFails(Errno.ENOENT, () -> Mounts.chroot(dir + "/no"));
        assertThat(
                        Background.start(
                                        () -> {
                                            Namespaces.unshare(NamespaceFlags.MOUNT);
                                            Mounts.pivotRoot(dir + "/new", dir + "/new/old");
                                            String pivoted =
                                                    new TreeSet<>(
                                                                    List.of(
                                                                            new java.io.File("/")
                                                                                    .list()))
                                                            + " "
                                                            + Files.isDirectory(
                                                                    Path.of("/old/usr"));
                                            Mounts.chroot("/jail");
                                            return pivoted
                                                    + " "
                                                    + List.of(new java.io.File("/").list());
                                        })
                                .join())
                .isEqualTo("[jail, old] true [cell]");
        assertThat(Path.of("/usr")).isDirectory();
        sh(dir, "umount new");
    }
}
