package dev.ferrule.linux.system;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinuxSysTest {
    @TempDir Path dir;

    @Test
    void factsAreThoseOfProc() throws IOException {
        assertThat(LinuxSys.sysinfo().totalRam() / 1024)
                .hasToString(sh(dir, "awk '/MemTotal/ {print $2}' /proc/meminfo"));
        assertThat(LinuxSys.sysinfo().loads()).hasSize(3);
        assertThat(LinuxSys.getauxval(AuxEntry.PAGESZ))
                .hasValue(Long.parseLong(sh(dir, "getconf PAGESIZE")));
        assertThat(LinuxSys.getauxval(AuxEntry.SECURE)).as("0 is a value").hasValue(0);
        assertThat(LinuxSys.sysctl("kernel.osrelease"))
                .isEqualTo(LinuxSys.sysctl("kernel/osrelease"))
                .isEqualTo(sh(dir, "uname -r"));
        assertFails(Errno.EINVAL, () -> LinuxSys.sysctl("../version"));
        assertFails(Errno.ENOENT, () -> LinuxSys.sysctl("kernel.nonsense"));
    }

    @Test
    void changesASettingOfItsOwnNetworkNamespace() {
        Needs.that(
                dir,
                "unshare -Urn test -w /proc/sys/net/ipv4/ip_default_ttl",
                "a network namespace with settings");

        assertThat(
                        sh(
                                dir,
                                "unshare -Urn bash -ec "
                                        + Shell.quote(
                                                Jvm.main(Setter.class)
                                                        + " "
                                                        + Shell.quote(
                                                                sh(
                                                                        dir,
                                                                        "readlink /proc/self/ns/net"))
                                                        + "; cat /proc/sys/net/ipv4/ip_default_ttl")))
                .isEqualTo("77");
    }

    static class Setter {
        public static void main(String[] args) throws IOException {
            assertThat(Fs.readlink("/proc/self/ns/net")).isNotEqualTo(args[0]);
            LinuxSys.sysctl("net.ipv4.ip_default_ttl", "77");
            assertFails(Errno.EINVAL, () -> LinuxSys.sysctl("net.ipv4.ip_default_ttl", "many"));
        }
    }
}
