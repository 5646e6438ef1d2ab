package dev.ferrule.posix.internal;

import dev.ferrule.generated.Errnos;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Io;

/** Turns a back end's result into a value or an exception. */
public final class Errors {
    /** Below this a negative result is a value, as an offset into {@code /proc/pid/mem} can be. */
    private static final long LOWEST_FAILURE = -0xffff;

    private Errors() {}

    public static boolean failed(long result) {
        return result < 0 && result >= LOWEST_FAILURE;
    }

    public static long check(String call, long result) throws ErrnoException {
        if (failed(result)) {
            throw ErrnoException.of(call, (int) -result);
        }
        return result;
    }

    /** As {@link #check(String, long)}, but {@code EAGAIN} gives {@link Io#WOULD_BLOCK}. */
    public static long orWouldBlock(String call, long result) throws ErrnoException {
        return result == -Errnos.EAGAIN ? Io.WOULD_BLOCK : check(call, result);
    }

    public static <P> long check(String call, PathForm<P> form, P path, long result)
            throws ErrnoException {
        if (failed(result)) {
            throw ErrnoException.of(call, (int) -result, form.text(path));
        }
        return result;
    }

    public static <P> void check(String call, PathForm<P> form, P first, P second, long result)
            throws ErrnoException {
        if (failed(result)) {
            throw ErrnoException.of(call, (int) -result, form.text(first), form.text(second));
        }
    }
}
