package dev.ferrule.samples.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ferrule.linux.process.LinuxProcess;
import dev.ferrule.linux.process.SyscallStop;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** Shows a call's arguments and result. */
final class CallText {
    private static final int SHOWN_BYTES = 32;
    private static final int LONGEST_PATH = 4096;

    /** The kernel's own errors, with which it restarts a call after a signal. */
    private static final int FIRST_RESTART = 512;

    private static final int LAST_RESTART = 516;

    /**
     * A letter for each argument: an int, a long, hexadecimal, octal, a directory, a path, and a
     * buffer that is written or read. Any other call shows six numbers.
     */
    private static final String SHAPES =
            """
            : getpid getppid gettid getuid geteuid getgid getegid getpgrp setsid sync fork vfork pause sched_yield rt_sigreturn
            i: close dup fsync fdatasync fchdir exit exit_group getpgid getsid setuid setgid alarm
            ii: dup2 kill listen shutdown setpgid flock
            iix: dup3 fcntl
            iii: tgkill socket
            il: ftruncate
            ili: lseek
            illi: fadvise64
            ix: fstat fstatfs clock_gettime getrlimit
            ixx: ioctl
            ixl: getdents64 readv writev connect bind
            ixxl: rt_sigaction rt_sigprocmask
            ixxx: wait4 prlimit64 clock_nanosleep accept4
            iwl: write
            iwll: pwrite64
            irl: read
            irll: pread64
            o: umask
            p: chdir rmdir unlink chroot
            pp: rename link symlink
            po: mkdir chmod access creat
            px: stat lstat statfs
            pxo: open
            pxx: execve
            prl: readlink
            dpo: mkdirat fchmodat faccessat
            dpx: unlinkat
            dpxo: openat
            dpxx: newfstatat faccessat2 utimensat
            dpxxx: statx execveat
            dprl: readlinkat
            dpdp: renameat
            dpdpx: renameat2 linkat
            pdp: symlinkat
            x: brk set_tid_address uname sysinfo pipe
            xx: arch_prctl pipe2 nanosleep sigaltstack clone3
            xl: munmap set_robust_list getcwd
            xlx: mprotect madvise getrandom poll
            xlxx: rseq
            xlxxil: mmap
            """;

    private static final Map<String, String> SHAPE_OF = new HashMap<>();

    static {
        SHAPES.lines()
                .map(line -> line.split(": ", 2))
                .forEach(row ->
                        Stream.of(row[1].split(" ", -1))
                                .forEach(name -> SHAPE_OF.put(name, row[0])));
    }

    private final int pid;

    CallText(int pid) {
        this.pid = pid;
    }

    static boolean fillsBuffer(String name) {
        return SHAPE_OF.getOrDefault(name, "").contains("r");
    }

    String program() {
        try {
            return quote(PathCodec.encode(Fs.readlink("/proc/" + pid + "/exe")));
        } catch (ErrnoException e) {
            return "?";
        }
    }

    /** The result tells how much of a buffer was filled. */
    String arguments(String name, SyscallStop.Entry call, long result) {
        String shape = SHAPE_OF.getOrDefault(name, "xxxxxx");
        var shown = new StringJoiner(", ");
        for (int i = 0; i < shape.length(); i++) {
            long value = call.arguments().get(i);
            shown.add(
                    switch (shape.charAt(i)) {
                        case 'i' -> Integer.toString((int) value);
                        case 'l' -> Long.toString(value);
                        case 'o' -> "0" + Integer.toOctalString((int) value);
                        case 'd' ->
                                (int) value == Fd.CWD.number()
                                        ? "AT_FDCWD"
                                        : Integer.toString((int) value);
                        case 'p' -> path(value);
                        case 'w' -> buffer(value, call.arguments().get(i + 1));
                        case 'r' -> buffer(value, result);
                        default -> hex(value);
                    });
        }
        return shown.toString();
    }

    static String result(String name, SyscallStop.Exit exit) {
        if (!exit.failed()) {
            return name.matches("mmap|mremap|brk")
                    ? hex(exit.result())
                    : Long.toString(exit.result());
        }
        int code = (int) -exit.result();
        return code >= FIRST_RESTART && code <= LAST_RESTART
                ? "? (interrupted by a signal)"
                : "-1 " + Errno.of(code) + " (" + Errno.of(code).strerror() + ")";
    }

    private String path(long address) {
        byte[] bytes = read(address, LONGEST_PATH);
        int end = new String(bytes, ISO_8859_1).indexOf(0);
        return end < 0 ? hex(address) : quote(Arrays.copyOf(bytes, end));
    }

    private String buffer(long address, long length) {
        byte[] bytes = read(address, Math.clamp(length, 0, SHOWN_BYTES));
        return bytes.length == 0 && length != 0
                ? hex(address)
                : quote(bytes) + (length > bytes.length ? "..." : "");
    }

    private byte[] read(long address, int size) {
        byte[] bytes = new byte[size];
        try {
            return Arrays.copyOf(
                    bytes,
                    (int) LinuxProcess.processVmReadv(pid, address, MemorySegment.ofArray(bytes)));
        } catch (ErrnoException unreadable) {
            return new byte[0];
        }
    }

    private static String hex(long value) {
        return value == 0 ? "0" : "0x" + Long.toHexString(value);
    }

    static String quote(byte[] bytes) {
        var text = new StringBuilder("\"");
        for (int i = 0; i < bytes.length; i++) {
            int c = bytes[i] & 0xff;
            int named = "\"\\\t\n\r\f\013".indexOf(c);
            boolean digitFollows =
                    i + 1 < bytes.length && bytes[i + 1] >= '0' && bytes[i + 1] <= '7';
            text.append(
                    named >= 0
                            ? "\\" + "\"\\tnrfv".charAt(named)
                            : c >= ' ' && c < 0x7f
                                    ? Character.toString(c)
                                    : digitFollows
                                            ? "\\%03o".formatted(c)
                                            : "\\" + Integer.toOctalString(c));
        }
        return text.append('"').toString();
    }
}
