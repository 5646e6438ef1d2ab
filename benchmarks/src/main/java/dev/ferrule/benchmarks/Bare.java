package dev.ferrule.benchmarks;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * The floor: constant handles that capture errno, called with memory and paths made in advance.
 * Nothing is encoded, decoded, checked or made safe for other threads.
 */
final class Bare {
    static final MemorySegment ERRNO = Arena.global().allocate(Linker.Option.captureStateLayout());
    static final Linker.Option CAPTURE = Linker.Option.captureCallState("errno");
    static final MethodHandle STAT =
            link("stat", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS), CAPTURE);
    static final MethodHandle PREAD =
            link(
                    "pread",
                    FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_LONG),
                    CAPTURE);
    static final MethodHandle OPEN =
            link(
                    "open",
                    FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT),
                    CAPTURE,
                    Linker.Option.firstVariadicArg(2));
    static final MethodHandle CLOSE =
            link("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT), CAPTURE);

    private Bare() {}

    @SuppressWarnings("restricted")
    private static MethodHandle link(
            String name, FunctionDescriptor descriptor, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), descriptor, options);
    }
}
