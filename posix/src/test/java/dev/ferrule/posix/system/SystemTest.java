package dev.ferrule.posix.system;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.mem.Protection;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SystemTest {
    @TempDir Path dir;

    private static String line(Passwd user) {
        return String.join(
                ":",
                user.name(),
                user.password(),
                "" + user.uid(),
                "" + user.gid(),
                user.gecos(),
                user.home(),
                user.shell());
    }

    private static String line(Group group) {
        return String.join(
                ":",
                group.name(),
                group.password(),
                "" + group.gid(),
                String.join(",", group.members()));
    }

    @Test
    void factsAreThoseOfTheTools() throws IOException {
        Utsname names = Sys.uname();

        assertThat(
                        String.join(
                                " ",
                                names.sysname(),
                                names.nodename(),
                                names.release(),
                                names.version(),
                                names.machine()))
                .isEqualTo(
                        sh(dir, "uname -snrv")
                                + " "
                                + System.getProperty("os.arch").replace("amd64", "x86_64"));
        assertThat(Sys.gethostname()).isEqualTo(sh(dir, "uname -n"));
        assertThat(Sys.sysconf(SysConf.NGROUPS_MAX))
                .hasValue(Long.parseLong(sh(dir, "getconf NGROUPS_MAX")));
        assertThat(Sys.sysconf(SysConf.SYMLOOP_MAX)).as("-1 with no error").isEmpty();
        assertThat(Sys.confstr(ConfStr.PATH)).contains(sh(dir, "getconf PATH"));
    }

    @Test
    void usersAndGroupsAreThoseOfGetent() throws IOException {
        assertThat(Users.getpwent().stream().map(SystemTest::line).toList())
                .isEqualTo(sh(dir, "getent passwd").lines().toList());
        assertThat(Users.getgrent().stream().map(SystemTest::line).toList())
                .isEqualTo(sh(dir, "getent group").lines().toList());
        assertThat(Users.getpwnam("root"))
                .isEqualTo(Users.getpwuid(0))
                .map(SystemTest::line)
                .contains(sh(dir, "getent passwd 0"));
        assertThat(Users.getgrnam("root"))
                .isEqualTo(Users.getgrgid(0))
                .map(SystemTest::line)
                .contains(sh(dir, "getent group 0"));
        assertThat(Users.getpwnam("ferrule-nobody")).isEmpty();
        assertThat(Users.getlogin().orElse("")).isEqualTo(sh(dir, "logname || true"));
        assertFails(Errno.EINVAL, () -> Users.getpwnam("root\0x"));
        assertFails(Errno.EINVAL, () -> Users.getpwuid(1L << 32));
    }

    @Test
    void largeEntriesComeBackWhole() {
        sh(
                dir,
                "(echo big:x:4294967294:$(seq -s, -f u%g 5000); for i in {1..300}; do echo g$i:x:$i:u7; done) > group");

        assertThat(
                        sh(
                                dir,
                                Shell.inMountNamespace(
                                        "mount --bind group /etc/group; " + Jvm.main(Large.class))))
                .isEqualTo("5000 5000 302 4294967294");
    }

    static class Large {
        public static void main(String[] args) throws IOException {
            long[] groups = Users.getgrouplist("u7", 999);
            System.out.println(
                    Users.getgrgid(4294967294L).orElseThrow().members().size()
                            + " "
                            + Users.getgrent().getFirst().members().size()
                            + " "
                            + groups.length
                            + " "
                            + LongStream.of(groups).max().orElseThrow());
        }
    }

    @Test
    void randomBytesFillJustTheBuffer() throws IOException {
        byte[] large = new byte[300_000];
        ByteBuffer part = ByteBuffer.allocateDirect(64).position(16).limit(48);
        Sys.getrandom(large);
        Sys.getrandom(part);

        assertThat(ByteBuffer.wrap(large).asLongBuffer().limit())
                .isEqualTo(
                        LongStream.of(MemorySegment.ofArray(large).toArray(JAVA_LONG_UNALIGNED))
                                .distinct()
                                .count());
        assertThat(part.remaining()).isZero();
        assertThat(IntStream.range(0, 8).mapToObj(i -> part.clear().getLong(8 * i) != 0))
                .containsExactly(false, false, true, true, true, true, false, false);
        assertThat(Sys.random().longs(1000).distinct().count()).isEqualTo(1000);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Sys.getrandom(Arena.ofAuto().allocate(8).asReadOnly()));
    }

    @Test
    void loadedObjectsAreWhereProcSays() throws IOException {
        LoadedObject jvm =
                Sys.dlIteratePhdr().stream()
                        .filter(object -> object.name().endsWith("/libjvm.so"))
                        .findAny()
                        .orElseThrow();
        LoadedSegment code =
                jvm.segments().stream()
                        .filter(segment -> segment.protection().contains(Protection.EXEC))
                        .findAny()
                        .orElseThrow();

        assertThat(Proc.mapping(code.address() + code.size() - 1, "").orElseThrow())
                .contains("r-xp")
                .endsWith("/libjvm.so");
    }
}
