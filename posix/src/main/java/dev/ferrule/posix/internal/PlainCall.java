package dev.ferrule.posix.internal;

import dev.ferrule.posix.ErrnoException;

/** A call that takes neither a descriptor nor a path. */
@FunctionalInterface
public interface PlainCall {
    long invoke(Scratch scratch) throws ErrnoException;

    static long run(String name, PlainCall call) throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            return Errors.check(name, call.invoke(scratch));
        }
    }
}
