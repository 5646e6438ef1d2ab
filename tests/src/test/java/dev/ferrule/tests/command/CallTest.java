package dev.ferrule.tests.command;

import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Outcome;
import dev.ferrule.testing.Shell;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CallTest {
    @TempDir Path dir;

    @BeforeEach
    void fill() {
        sh(dir, "printf hello > f; mkdir d; ln -s f l; chmod 777 .");
    }

    private Outcome call(String arguments) {
        return Shell.run(dir, "$FERRULE call " + arguments);
    }

    /** The columns: arguments, the lines printed, and a condition that then holds. */
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            quoteCharacter = '"',
            textBlock =
                    """
                    create n 0666 : stat n type,mode,size,nlink; 0 regular,0666,0,1; $(stat -c %a n) = 666
                    -U 027 mkdir n 0777 : lstat n type,mode; 0 dir,0750; -d n
                    mkfifo n 0 : stat n type,mode; 0 fifo,00; -p n
                    mknod n f 0x1a4 0 0 : mknod m o 420 0 0; 0 0; -p n -a $(stat -c %a m) = 644
                    chmod f 06555 : stat f mode; 0 06555; -u f
                    link f n : symlink n m : rename m k : readlink k; 0 0 0 n; f -ef k
                    unlink l : rmdir d : truncate f 2; 0 0 0; $(ls) = f -a $(cat f) = he
                    chown f -1 -1 : lchown l -1 -1 : lstat l type; 0 0 symlink; -O f
                    open n 'O_RDWR|O_CREAT' 0600 : write 0 abc : pwrite 0 X 1 : pread 0 9 0; 0 0 0 aXc; $(cat n) = aXc
                    open f O_RDWR : ftruncate 0 1 : fchmod 0 0400 : fchown 0 -1 -1 : fstat 0 size,mode; 0 0 0 0 1,0400; $(cat f) = h
                    open d O_RDONLY,O_DIRECTORY : openat 0 n O_CREAT,O_WRONLY 0644 : write 1 in; 0 0 0; $(cat d/n) = in
                    open d none : mkdirat 0 e 0755 : mkfifoat 0 p 0644 : unlinkat 0 e AT_REMOVEDIR; 0 0 0 0; $(ls d) = p
                    open d O_RDONLY : linkat AT_FDCWD l 0 h AT_SYMLINK_FOLLOW : renameat 0 h 0 i : symlinkat i 0 s : fstatat 0 s AT_SYMLINK_NOFOLLOW type; 0 0 0 0 symlink; f -ef d/s
                    utimensat AT_FDCWD f 1 2 3 4 0 : utimensat AT_FDCWD f 0 UTIME_OMIT 5 6 none : stat f atime,atime_ns,mtime,mtime_ns; 0 0 1,2,5,6; $(stat -c %Y f) = 5
                    open f O_RDWR : posix_fallocate 0 0 99 : lseek 0 -1 SEEK_END : fsync 0 : close 0; 0 0 98 0 0; $(stat -c %s f) = 99
                    -- stat /dev/null type,major,minor : pathconf . _PC_PATH_MAX; char,1,3 4096; -c /dev/null
                    bind n : lstat n type,mode; 0 socket,0777; -S n
                    """)
    void printsALineForEachVerb(String arguments, String lines, String condition) {
        assertThat(call(arguments)).isEqualTo(new Outcome(0, lines.replace(' ', '\n') + "\n", ""));
        assertThat(Shell.run(dir, "test " + condition).status()).isZero();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            textBlock =
                    """
                    mkdir d 0755; EEXIST
                    open NULL O_RDONLY; EFAULT
                    rename f DEADCODE; EFAULT
                    pathconf DEADCODE _PC_NAME_MAX; EFAULT
                    truncate f -1; EINVAL
                    mknod n d 0644 0 0; EPERM
                    fstat BADFD size; EBADF
                    openat BADFD f O_RDONLY; EBADF
                    utimensat AT_FDCWD f 0 1000000000 0 0 none; EINVAL
                    """)
    void aFailureEndsTheChain(String arguments, String errno) {
        assertThat(call("stat f size : " + arguments + " : create after 0644"))
                .isEqualTo(new Outcome(1, "5\n" + errno + "\n", ""));
        assertThat(dir.resolve("after")).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "frobnicate",
                "mkdir x",
                "mkdir x 08",
                "unlink f f",
                "open f O_BOGUS",
                "open x O_CREAT",
                "stat f colour",
                "write 0 x",
                ""
            })
    void aMistakeAnywhereStopsTheWholeChain(String arguments) {
        Outcome outcome = call("create before 0644 : " + arguments);

        assertThat(outcome.status()).isEqualTo(2);
        assertThat(outcome.err()).startsWith("ferrule call: ").hasLineCount(1);
        assertThat(dir.resolve("before")).doesNotExist();
    }

    @Test
    void becomesAnotherUserFirst() {
        Needs.root();

        assertThat(
                        call("-u 65534 -g 65533,65532 create n 0644 : chown n -1 65532 : chmod f 0")
                                .out())
                .isEqualTo("0\n0\nEPERM\n");
        assertThat(sh(dir, "stat -c %u:%g n")).isEqualTo("65534:65532");
    }

    @ParameterizedTest
    @ValueSource(strings = {"C", "C.UTF-8", "en_US.ISO-8859-1"})
    void namesAreBytesInAnyLocale(String locale) {
        String name = "$'caf\\xe9\\xed\\xa0\\x80\\xf0\\x9f\\x98\\x80'";

        assertThat(
                        sh(
                                dir,
                                "LC_ALL=%s $FERRULE call symlink %s %s : readlink %s; test -L %s"
                                        .formatted(locale, name, name, name, name)))
                .isEqualTo("0\n" + sh(dir, "printf " + name));
    }

    @Test
    void startsFromTheAotCacheWithoutPicocli() {
        sh(
                dir,
                "FERRULE_JAVA_OPTS='-XX:AOTMode=on -Xlog:class+init:file=log' $FERRULE call stat f size");

        assertThat(sh(dir, "grep Initializing log"))
                .contains("dev/ferrule/samples/call/Call")
                .doesNotContain("picocli/CommandLine'");
    }
}
