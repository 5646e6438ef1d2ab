package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.EPERM;
import static dev.ferrule.posix.internal.Platform.OS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import dev.ferrule.generated.CodeLayout;
import dev.ferrule.generated.Elf64_EhdrStruct;
import dev.ferrule.generated.Elf64_PhdrStruct;
import dev.ferrule.generated.FsConstants;
import dev.ferrule.generated.IoConstants;
import dev.ferrule.generated.LinuxMemoryConstants;
import dev.ferrule.generated.LinuxProcessConstants;
import dev.ferrule.generated.MachineCode;
import dev.ferrule.generated.SignalConstants;
import dev.ferrule.generated.SyscallNumbers;
import dev.ferrule.generated.SystemConstants;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import java.util.List;

/**
 * Parts a child that is PID 1 in two: the command, and an init above it. The kernel gives PID 1 no
 * signal that it doesn't handle, and all orphans. The init is {@code generated/asm/init}, run as a
 * program from memory, so that it holds nothing of the JVM's.
 */
final class Init implements AutoCloseable {
    private static final String STEP = "init";
    static final byte[] PROGRAM = program();

    private final ChildScript script;
    private final Scratch scratch;

    /** The command's pid while it shares this memory, and then 0. */
    private final MemorySegment command;

    private final PipeEnds status;
    private boolean taken;

    Init(ChildScript script) throws ErrnoException {
        this.script = script;
        this.scratch = script.scratch;
        this.command = scratch.cell(0);
        this.status = Io.pipe2(OpenFlags.NONBLOCK);
        script.closeAfterStart(this);
    }

    /** Hands over the end that the command's status comes from. */
    Fd takeStatus() {
        taken = true;
        return status.read();
    }

    @Override
    public void close() throws ErrnoException {
        if (taken) {
            status.write().close();
        } else {
            status.close();
        }
    }

    /** The rows after these are the command's. */
    void part() throws ErrnoException {
        int pipe = script.use(STEP, status.write());
        int program = script.use(STEP, script.closeAfterStart(file()));
        // The init keeps the other end open until it listens for its closing.
        script.use(STEP, status.read());
        // The CPUs differ in which argument is the address to clear.
        ChildScript.Row clone =
                script.call(
                        "clone",
                        SyscallNumbers.__NR_clone,
                        LinuxProcessConstants.CLONE_VM
                                | LinuxProcessConstants.CLONE_PARENT_SETTID
                                | LinuxProcessConstants.CLONE_CHILD_CLEARTID
                                | SignalConstants.SIGCHLD,
                        0,
                        command.address(),
                        command.address(),
                        command.address());
        // Out of the caller's group, so that a signal to that group isn't passed on a second time.
        script.call(STEP, SyscallNumbers.__NR_setpgid, 0, 0).tolerating(EPERM);
        script.call(STEP, SyscallNumbers.__NR_fcntl, pipe, LinuxProcessConstants.F_SETOWN, 1);
        script.call(
                STEP,
                SyscallNumbers.__NR_fcntl,
                pipe,
                IoConstants.F_SETFL,
                LinuxProcessConstants.FASYNC);
        ChildScript.Row copy =
                script.call(
                        STEP, SyscallNumbers.__NR_fcntl, program, IoConstants.F_DUPFD_CLOEXEC, 1);
        if (pipe != 0) {
            script.call(STEP, SyscallNumbers.__NR_dup3, pipe, 0, 0);
        }
        script.call(STEP, SyscallNumbers.__NR_fcntl, 0, IoConstants.F_SETFD, 0);
        script.call(
                        STEP,
                        SyscallNumbers.__NR_execveat,
                        0,
                        ChildScript.NO_SIGNALS,
                        CStrings.array(scratch, STEP, List.of("ferrule-init")).address(),
                        ChildScript.NO_SIGNALS,
                        FsConstants.AT_EMPTY_PATH)
                .withResultOf(copy, 0);
        script.resumeHereIfZero(clone);
    }

    /**
     * Holds the command until the init has left the JVM's memory. If it fails instead, the kernel
     * ends the command.
     */
    void awaitReady() {
        script.call(
                STEP,
                SyscallNumbers.__NR_rt_sigtimedwait,
                scratch.cell(1L << (CodeLayout.INIT_READY - 1)).address(),
                0,
                0,
                ChildScript.MASK_SIZE);
    }

    /** In the parent: waits until the command too has left this memory. */
    void awaitCommand() {
        try (Scratch calls = Scratch.open()) {
            for (int pid;
                    (pid = (int) JAVA_INT.varHandle().getVolatile(Pointers.ALL, command.address()))
                            != 0; ) {
                OS.syscall(
                        calls,
                        SyscallNumbers.__NR_futex,
                        command.address(),
                        LinuxProcessConstants.FUTEX_WAIT,
                        pid,
                        0,
                        0,
                        0);
            }
        }
    }

    private Fd file() throws ErrnoException {
        MemorySegment name = CStrings.of(scratch, STEP, "ferrule-init");
        long number =
                OS.memfdCreate(
                        scratch,
                        name,
                        LinuxMemoryConstants.MFD_CLOEXEC | LinuxMemoryConstants.MFD_EXEC);
        // Before Linux 6.3 there is no such flag, and no need of it.
        Fd file =
                Descriptor.owned(
                        Errors.check(
                                "memfd_create",
                                number == -EINVAL
                                        ? OS.memfdCreate(
                                                scratch, name, LinuxMemoryConstants.MFD_CLOEXEC)
                                        : number));
        try {
            Io.writeFully(file, PROGRAM);
            return file;
        } catch (ErrnoException e) {
            Descriptor.closeAfter(e, file);
            throw e;
        }
    }

    /** The least that the kernel runs: a header, and one segment that is the whole file. */
    private static byte[] program() {
        byte[] code = HexFormat.of().parseHex(MachineCode.INIT);
        int start = Elf64_EhdrStruct.SIZE + Elf64_PhdrStruct.SIZE;
        byte[] bytes = new byte[start + code.length];
        MemorySegment file = MemorySegment.ofArray(bytes);
        file.copyFrom(
                MemorySegment.ofArray(
                        new byte[] {
                            LinuxProcessConstants.ELFMAG0,
                            'E',
                            'L',
                            'F',
                            LinuxProcessConstants.ELFCLASS64,
                            LinuxProcessConstants.ELFDATA2LSB,
                            LinuxProcessConstants.EV_CURRENT
                        }));
        Elf64_EhdrStruct.e_type(file, 0, LinuxProcessConstants.ET_DYN);
        Elf64_EhdrStruct.e_machine(file, 0, LinuxProcessConstants.NATIVE_MACHINE);
        Elf64_EhdrStruct.e_version(file, 0, LinuxProcessConstants.EV_CURRENT);
        Elf64_EhdrStruct.e_entry(file, 0, start);
        Elf64_EhdrStruct.e_phoff(file, 0, Elf64_EhdrStruct.SIZE);
        Elf64_EhdrStruct.e_ehsize(file, 0, Elf64_EhdrStruct.SIZE);
        Elf64_EhdrStruct.e_phentsize(file, 0, Elf64_PhdrStruct.SIZE);
        Elf64_EhdrStruct.e_phnum(file, 0, 1);
        Elf64_PhdrStruct.p_type(file, Elf64_EhdrStruct.SIZE, SystemConstants.PT_LOAD);
        Elf64_PhdrStruct.p_flags(
                file, Elf64_EhdrStruct.SIZE, SystemConstants.PF_R | SystemConstants.PF_X);
        Elf64_PhdrStruct.p_filesz(file, Elf64_EhdrStruct.SIZE, bytes.length);
        Elf64_PhdrStruct.p_memsz(file, Elf64_EhdrStruct.SIZE, bytes.length);
        System.arraycopy(code, 0, bytes, start, code.length);
        file.set(
                JAVA_LONG_UNALIGNED,
                bytes.length - Long.BYTES,
                LinuxProcessConstants.PR_SET_DUMPABLE);
        return bytes;
    }
}
