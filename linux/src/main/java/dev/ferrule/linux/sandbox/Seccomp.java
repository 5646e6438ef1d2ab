package dev.ferrule.linux.sandbox;

import static dev.ferrule.generated.Errnos.ESRCH;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.generated.LinuxProcessConstants;
import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.generated.SockFilterStruct;
import dev.ferrule.generated.SockFprogStruct;
import dev.ferrule.generated.SyscallNumbers;
import dev.ferrule.linux.internal.SyscallTable;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.Threads;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * A filter of system calls, which is immutable. It ends a process that uses another CPU's call
 * numbers, or those of x32.
 *
 * {@snippet :
 * Seccomp noInternet = Seccomp.builder(SeccompAction.ALLOW)
 *         .rule("socket", SeccompAction.errno(Errno.EACCES), SeccompArgument.ofInt(0).notEqualTo(AddressFamily.UNIX.code()))
 *         .rule("io_uring_setup", SeccompAction.errno(Errno.EPERM))
 *         .build();
 * noInternet.applyToProcess();
 * }
 *
 * <p>It is for good, and passes to threads and children; {@link Isolation#seccomp} applies one to a
 * child alone. It doesn't see what an io_uring does, so deny {@code io_uring_setup} too. <b>A
 * filter that denies what the JVM needs ends the JVM.</b>
 */
public final class Seccomp {
    /** Collects rules. For each call, the first that fits decides. */
    public static final class Builder {
        private final Map<Integer, List<Bpf.Rule>> calls = new TreeMap<>();
        private final SeccompAction otherwise;

        private Builder(SeccompAction otherwise) {
            this.otherwise = Objects.requireNonNull(otherwise);
        }

        /**
         * Adds a rule for a call by the kernel's name, which applies if all of its conditions hold.
         * A call that only the other CPU has, such as {@code open} on aarch64, needs none and gets
         * none.
         *
         * @throws IllegalArgumentException if no call of Linux 6.12 has the name, or there are more
         *     than 36 conditions
         */
        public Builder rule(String call, SeccompAction action, SeccompCondition... conditions) {
            int number = SyscallTable.require(call);
            return number < 0 ? this : rule(number, action, conditions);
        }

        /**
         * Adds a rule for a call by this CPU's number, as a newer call needs.
         *
         * @throws IllegalArgumentException if no call can have the number, or there are more than
         *     36 conditions
         */
        public Builder rule(int number, SeccompAction action, SeccompCondition... conditions) {
            if (number < 0 || number >= SandboxConstants.FIRST_FOREIGN_CALL) {
                throw new IllegalArgumentException("not the number of a call: " + number);
            }
            if (conditions.length > Bpf.MOST_CONDITIONS) {
                throw new IllegalArgumentException(
                        "a rule takes " + Bpf.MOST_CONDITIONS + " conditions at most");
            }
            var rule = new Bpf.Rule(Objects.requireNonNull(action), List.of(conditions));
            calls.computeIfAbsent(number, _ -> new ArrayList<>()).add(rule);
            return this;
        }

        /**
         * Compiles the rules.
         *
         * @throws IllegalArgumentException if they take more than the kernel's 4,096 instructions
         */
        public Seccomp build() {
            return new Seccomp(
                    Bpf.compile(calls, otherwise),
                    !outcomes(SyscallNumbers.__NR_execve).contains(SeccompAction.KILL)
                            && outcomes(SyscallNumbers.__NR_exit_group).stream()
                                    .allMatch(SeccompAction::allows));
        }

        private List<SeccompAction> outcomes(int number) {
            List<SeccompAction> all = new ArrayList<>();
            for (Bpf.Rule rule : calls.getOrDefault(number, List.of())) {
                all.add(rule.action());
                if (rule.conditions().isEmpty()) {
                    return all;
                }
            }
            all.add(otherwise);
            return all;
        }
    }

    private final byte[] code;

    /**
     * Until its program runs, a child shares the JVM's memory, and must not die with a dump of
     * that.
     */
    final boolean letsAChildStart;

    private Seccomp(byte[] code, boolean letsAChildStart) {
        this.code = code;
        this.letsAChildStart = letsAChildStart;
    }

    /** Starts a filter with the action for calls that no rule fits. */
    public static Builder builder(SeccompAction otherwise) {
        return new Builder(otherwise);
    }

    /** Returns whether the kernel takes these filters. */
    public static boolean isAvailable() {
        try (Scratch scratch = Scratch.open()) {
            return OS.seccomp(
                            scratch,
                            SandboxConstants.SECCOMP_GET_ACTION_AVAIL,
                            0,
                            scratch.length(SandboxConstants.SECCOMP_RET_KILL_PROCESS))
                    == 0;
        }
    }

    /** Returns the program, as an array of {@code struct sock_filter} that other tools take. */
    public byte[] toBpf() {
        return code.clone();
    }

    /**
     * Filters <b>the calling platform thread</b>, as {@code seccomp(2)} does, and keeps its
     * programs from gaining privileges.
     *
     * @throws ErrnoException.SystemResources if its filters together are too long
     * @throws WrongThreadException on a virtual thread
     */
    public void applyToThread() throws ErrnoException {
        Threads.requirePlatform("seccomp");
        apply(0);
    }

    /**
     * As {@link #applyToThread}, for every thread of the JVM, or for none.
     *
     * @throws ErrnoException.ProcessNotFound if another thread has a filter that this one lacks;
     *     {@link ErrnoException#path} is its id
     */
    public void applyToProcess() throws ErrnoException {
        apply(SandboxConstants.SECCOMP_FILTER_FLAG_TSYNC);
    }

    private void apply(int flags) throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            MemorySegment program = program(scratch);
            Errors.check(
                    "prctl",
                    OS.prctl(scratch, LinuxProcessConstants.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
            long thread =
                    Errors.check(
                            "seccomp",
                            OS.seccomp(
                                    scratch,
                                    SandboxConstants.SECCOMP_SET_MODE_FILTER,
                                    flags,
                                    program));
            if (thread != 0) {
                throw ErrnoException.of("seccomp", ESRCH, Long.toString(thread));
            }
        }
    }

    /** Returns a {@code struct sock_fprog}. */
    MemorySegment program(Scratch scratch) {
        MemorySegment program = scratch.allocate(SockFprogStruct.SIZE);
        SockFprogStruct.len(program, 0, code.length / SockFilterStruct.SIZE);
        SockFprogStruct.filter(
                program,
                0,
                scratch.allocate(code.length).copyFrom(MemorySegment.ofArray(code)).address());
        return program;
    }
}
