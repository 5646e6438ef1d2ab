package dev.ferrule.linux.raw;

import dev.ferrule.linux.internal.SyscallTable;
import dev.ferrule.posix.raw.Libc;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Goes to the kernel by number, past the C library's wrapper for the call, as {@code syscall(2)}
 * does. It returns the result or {@code -errno}, and never throws for an error, repeats or
 * allocates.
 *
 * {@snippet :
 * static final int GETTID = Syscall.number("gettid").orElseThrow();
 * long tid = Syscall.syscall(GETTID);
 * }
 *
 * <p>Nothing is checked: a wrong argument can crash the process.
 */
public final class Syscall {
    private Syscall() {}

    /** Returns a call's number on this CPU, if it has that call in Linux 6.12. */
    public static OptionalInt number(String name) {
        return SyscallTable.find(Objects.requireNonNull(name)).stream()
                .filter(number -> number >= 0)
                .findAny();
    }

    /** Returns the name of the call with that number on this CPU, if there is one in Linux 6.12. */
    public static Optional<String> name(long number) {
        return SyscallTable.name(number);
    }

    /** Makes a call with no argument. */
    public static long syscall(long number) {
        return Libc.syscall(number, 0, 0, 0, 0, 0, 0);
    }

    /** Makes a call with one argument. */
    public static long syscall(long number, long a) {
        return Libc.syscall(number, a, 0, 0, 0, 0, 0);
    }

    /** Makes a call with two arguments. */
    public static long syscall(long number, long a, long b) {
        return Libc.syscall(number, a, b, 0, 0, 0, 0);
    }

    /** Makes a call with three arguments. */
    public static long syscall(long number, long a, long b, long c) {
        return Libc.syscall(number, a, b, c, 0, 0, 0);
    }

    /** Makes a call with four arguments. */
    public static long syscall(long number, long a, long b, long c, long d) {
        return Libc.syscall(number, a, b, c, d, 0, 0);
    }

    /** Makes a call with five arguments. */
    public static long syscall(long number, long a, long b, long c, long d, long e) {
        return Libc.syscall(number, a, b, c, d, e, 0);
    }

    /** Makes a call with six arguments. */
    public static long syscall(long number, long a, long b, long c, long d, long e, long f) {
        return Libc.syscall(number, a, b, c, d, e, f);
    }

    /**
     * Makes a call whose arguments are segments, which can't be freed until it returns, as one
     * passed by {@link MemorySegment#address} can. Give a number as {@link MemorySegment#ofAddress}
     * of it, and an unused argument as {@link MemorySegment#NULL}.
     */
    public static long syscall(
            long number,
            MemorySegment a,
            MemorySegment b,
            MemorySegment c,
            MemorySegment d,
            MemorySegment e,
            MemorySegment f) {
        return Libc.syscall(number, a, b, c, d, e, f);
    }
}
