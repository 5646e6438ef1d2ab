package dev.ferrule.posix.system;

import dev.ferrule.generated.SystemConstants;

/**
 * A string that {@link Sys#confstr} tells: C's {@code _CS_} constants. Later releases may add
 * constants.
 */
public enum ConfStr {
    /** A {@code PATH} that finds the standard tools. */
    PATH(SystemConstants._CS_PATH),
    /** The version of glibc. */
    GNU_LIBC_VERSION(SystemConstants._CS_GNU_LIBC_VERSION),
    /** The version of its threads. */
    GNU_LIBPTHREAD_VERSION(SystemConstants._CS_GNU_LIBPTHREAD_VERSION);

    final int code;

    ConfStr(int code) {
        this.code = code;
    }
}
