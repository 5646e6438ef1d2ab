package dev.ferrule.posix.internal;

import static dev.ferrule.generated.Errnos.EINVAL;

import dev.ferrule.posix.ErrnoException;

/** User and group ids, which are unsigned 32-bit numbers and so a {@code long} in the typed API. */
public final class Ids {
    private Ids() {}

    /** Narrows an id or -1. One out of range is refused, not cut down to someone else's. */
    public static int narrow(String call, long id) throws ErrnoException {
        if (id < -1 || id > 0xffff_ffffL) {
            throw ErrnoException.of(call, EINVAL);
        }
        return (int) id;
    }
}
