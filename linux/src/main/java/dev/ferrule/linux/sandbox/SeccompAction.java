package dev.ferrule.linux.sandbox;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Errno;
import org.jspecify.annotations.Nullable;

/** What a filter does with a call. */
@SuppressWarnings("exports")
public final class SeccompAction {
    /** Lets it go on. */
    public static final SeccompAction ALLOW = new SeccompAction(SandboxConstants.SECCOMP_RET_ALLOW);

    /** Lets it go on, and notes it in the kernel's audit log. */
    public static final SeccompAction LOG = new SeccompAction(SandboxConstants.SECCOMP_RET_LOG);

    /** Ends the whole process, as {@code SIGSYS} would. */
    public static final SeccompAction KILL =
            new SeccompAction(SandboxConstants.SECCOMP_RET_KILL_PROCESS);

    private static final int LAST_ERRNO = 4095;

    final int code;

    private SeccompAction(int code) {
        this.code = code;
    }

    /**
     * Fails it with an error.
     *
     * @throws IllegalArgumentException for {@link Errno#UNKNOWN}
     */
    public static SeccompAction errno(Errno errno) {
        return errno(errno.code());
    }

    /**
     * Fails it with an error from 1 to 4095.
     *
     * @throws IllegalArgumentException for any other number
     */
    public static SeccompAction errno(int number) {
        if (number < 1 || number > LAST_ERRNO) {
            throw new IllegalArgumentException("not an errno: " + number);
        }
        return new SeccompAction(SandboxConstants.SECCOMP_RET_ERRNO | number);
    }

    boolean allows() {
        return equals(ALLOW) || equals(LOG);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof SeccompAction action && action.code == code;
    }

    @Override
    public int hashCode() {
        return code;
    }

    @Override
    public String toString() {
        return equals(ALLOW)
                ? "ALLOW"
                : equals(LOG)
                        ? "LOG"
                        : equals(KILL) ? "KILL" : "errno(" + (code & LAST_ERRNO) + ")";
    }
}
