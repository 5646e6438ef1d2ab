package dev.ferrule.generated;

import java.lang.foreign.FunctionDescriptor;

/**
 * What the linker must know about a C function.
 *
 * @param firstVariadic the index of the first variadic argument, or -1
 * @param setsErrno whether errno must be captured
 * @param pins how many pointers follow the arguments, only to keep their segments alive
 * @param inLibc whether to look for it in the C library at all
 * @param syscall the system call that can stand in for it, or -1
 */
public record CFunction(
        String name,
        FunctionDescriptor descriptor,
        int firstVariadic,
        boolean setsErrno,
        int pins,
        boolean inLibc,
        int syscall) {}
