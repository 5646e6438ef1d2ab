package dev.ferrule.windows.internal;

import dev.ferrule.posix.internal.Errors;

/** Carries a failed result up to the edge of this module. It never reaches a user. */
final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    final long result;

    Failure(long result) {
        super(null, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
        this.result = result;
    }

    boolean is(int errno) {
        return Errors.plain(result) == -errno;
    }
}
