package dev.ferrule.tests.command;

import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Outcome;
import dev.ferrule.testing.Shell;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CpTest {
    @TempDir Path dir;

    private Outcome cp(String arguments) {
        return Shell.run(dir, "$FERRULE cp " + arguments);
    }

    private String describe(String tree) {
        return sh(
                dir,
                "cd "
                        + tree
                        + "; find . -printf '%p %y %m %U:%G %n %T@ %l\\n' | sort; find . -type f -exec cksum {} + | sort");
    }

    @Test
    void copiesATreeAsCpADoes() {
        sh(
                dir,
                """
                mkdir -p s/a/b s/sealed $'s/caf\\xe9'; cd s
                head -c 700000 /dev/urandom > a/data; ln a/data a/b/twin; : > empty; echo x > sealed/f; echo y > $'caf\\xe9/\\xff'
                ln -s nowhere dangling; ln -s a link; mkfifo fifo
                chown -h 5:6 a/data link a 2>/dev/null || true
                chmod 4750 a/data; chmod 1777 a/b; chmod 555 sealed; touch -h -d @1234.5 link a a/data fifo
                """);
        String before = describe("s");

        assertThat(cp("-r s t")).isEqualTo(new Outcome(0, "", ""));
        assertThat(describe("t")).isEqualTo(before).isEqualTo(describe("s"));
        sh(dir, "test ! s/a/data -ef t/a/data");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "s/f new",
                "s/f d",
                "s/f d/",
                "s/f d/old",
                "s/f d/link",
                "s/l new",
                "-r s new",
                "-r s d",
                "-r s/ new/",
                "-r s/. d",
                "-r s/f new"
            })
    void putsTheCopyWhereCpDoes(String arguments) {
        sh(
                dir,
                "mkdir -p a/s a/d; cd a; echo new > s/f; ln -s f s/l; echo old > d/old; ln -s old d/link; cd ..; cp -a a b");
        String list = "find . -printf '%p %y %m %l\\n' | sort; grep -r . | sort";

        assertThat(sh(dir, "cd a; $FERRULE cp " + arguments + "; " + list))
                .isEqualTo(sh(dir, "cd b; cp -a " + arguments + "; " + list));
    }

    @Test
    void keepsHoles() {
        Needs.that(
                dir,
                "echo x | dd of=s bs=1M seek=20; truncate -s 60M s; test $(stat -c %b s) -lt 2048",
                "sparse files");
        cp("s t").ok();

        assertThat(Long.parseLong(sh(dir, "cmp s t; stat -c %b t"))).isLessThan(2048);
    }

    @Test
    void keepsExtendedAttributes() {
        Needs.xattrs(dir);
        sh(dir, "mkdir s; touch s/f; setfattr -n user.a -v 1 s s/f; chmod 444 s/f");

        assertThat(
                        sh(
                                dir,
                                Shell.unprivileged(
                                        "$FERRULE cp -r s t; getfattr --only-values -n user.a t t/f")))
                .isEqualTo("11");
    }

    @Test
    void copiesAFileThatClaimsToBeEmpty() {
        assertThat(sh(dir, "$FERRULE cp /proc/version v; cat v"))
                .isEqualTo(sh(dir, "cat /proc/version"));
    }

    @Test
    void reflinksWhereItCan() {
        Needs.root();
        Needs.tool("mkfs.xfs");
        String mounted = "unshare -m bash -ec 'mount -o loop image m; cd m; %s'";
        Needs.that(
                dir,
                "truncate -s 300M image; mkfs.xfs -q image; mkdir m; " + mounted.formatted("true"),
                "a loop device and XFS");

        // Two separate copies would not fit.
        assertThat(
                        sh(
                                dir,
                                mounted.formatted(
                                        "head -c 150M /dev/zero > s; $FERRULE cp s t; cmp s t; echo same")))
                .isEqualTo("same");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "s/f s/f",
                "s/f s",
                "s/f hard",
                "s/f soft",
                "soft s/f",
                "-r s s",
                "-r s s/in",
                "-r s s/in/new",
                "-r s todir/new",
                "-r s .",
                "s new",
                "missing new",
                "s/f missing/",
                "s/f missing/new",
                "-r s hard",
                "s/f ''"
            })
    void refusesInOneLineAndHarmsNothing(String arguments) {
        sh(dir, "mkdir -p s/in; echo precious > s/f; ln s/f hard; ln -s s/f soft; ln -s s todir");
        String before = describe(".");

        Outcome outcome = cp(arguments);

        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.err()).startsWith("ferrule cp: ").hasLineCount(1);
        assertThat(describe(".")).isEqualTo(before);
    }

    @Test
    void aFullDiskLeavesTheOldFileAndNoPartOfTheNew() {
        sh(dir, "mkdir m; head -c 1M /dev/urandom > s");
        Outcome outcome =
                Shell.run(
                        dir,
                        Shell.inMountNamespace(
                                "mount -t tmpfs -o size=64k none m; echo old > m/f; ! $FERRULE cp s m/f; ! $FERRULE cp s m/g; ls -A m; cat m/f"));

        assertThat(outcome.ok()).isEqualTo("f\nold");
        assertThat(outcome.err()).contains("No space left").hasLineCount(2);
    }

    @Test
    void aLinkDoesNotReplaceTheFileThatItLeadsTo() {
        sh(dir, "mkdir s d; echo precious > d/f; ln -s ../d/f s/f");

        assertThat(cp("-r s/. d").err()).contains("are the same file");
        assertThat(dir.resolve("d/f")).hasContent("precious");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{ CP s/f /dev/stdout; echo after; } >> d/f",
                "chmod 444 d/f; CP -r s/. d",
                "touch m; mount --bind d/f m; CP s/f m",
                "chmod 555 d; CP s/f d",
                "ln -sf nowhere d/f; CP s/f d/f"
            })
    void treatsAnOldFileAsCpDoes(String script) {
        sh(dir, "mkdir -p a/s a/d; echo new > a/s/f; echo old > a/d/f; cp -a a b");
        String all = "(" + script + ") 2>/dev/null && echo done; ls d; cat d/f || true";
        String wrapped =
                script.contains("mount") ? Shell.inMountNamespace(all) : Shell.unprivileged(all);

        assertThat(sh(dir.resolve("a"), wrapped.replace("CP", "$FERRULE cp")))
                .isEqualTo(sh(dir.resolve("b"), wrapped.replace("CP", "cp -a")));
    }

    @Test
    void goesOnPastWhatItCannotRead() {
        sh(dir, "mkdir -p s/closed; touch s/secret s/open; chmod 0 s/closed s/secret");
        Outcome outcome = Shell.run(dir, Shell.unprivileged("$FERRULE cp -r s t"));

        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.err()).contains("s/closed", "s/secret").hasLineCount(2);
        assertThat(sh(dir, "ls t")).isEqualTo("closed\nopen");
    }

    @Test
    void copiesATreeDeeperThanPathMax() {
        sh(
                dir,
                "p=$(printf 'deep/%.0s' {1..500}); for i in 1 2 3; do mkdir -p $p; cd $p; done; echo bottom > f");

        assertThat(
                        sh(
                                dir,
                                "ulimit -n 128; $FERRULE cp -r deep t; find t -name f -printf '%d %s'; rm -r deep t"))
                .isEqualTo("1500 7");
    }
}
