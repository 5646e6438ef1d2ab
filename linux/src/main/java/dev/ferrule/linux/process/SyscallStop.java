package dev.ferrule.linux.process;

import java.util.List;

/** Where a {@link Tracee} is in a system call. */
public sealed interface SyscallStop {
    /**
     * It is about to make one.
     *
     * @param number the call, which {@code Syscall.name} can name
     * @param arguments all six, whether the call has them or not
     * @param arch the kernel's {@code AUDIT_ARCH_} number for the convention; a 32-bit program
     *     numbers its calls otherwise
     */
    record Entry(long number, List<Long> arguments, int arch) implements SyscallStop {
        /** Copies the list. */
        public Entry {
            arguments = List.copyOf(arguments);
        }
    }

    /**
     * It has made one.
     *
     * @param result what the call returned, or {@code -errno}
     * @param failed whether that is an error
     */
    record Exit(long result, boolean failed) implements SyscallStop {}
}
