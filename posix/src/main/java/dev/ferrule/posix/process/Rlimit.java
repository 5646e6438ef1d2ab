package dev.ferrule.posix.process;

/**
 * The limits on a {@link Resource}.
 *
 * @param soft what is enforced
 * @param hard how far the soft one can be raised without a privilege
 */
public record Rlimit(long soft, long hard) {
    /** No limit, on every platform. */
    public static final long UNLIMITED = Long.MAX_VALUE;

    /**
     * Checks the limits.
     *
     * @throws IllegalArgumentException if one is negative
     */
    public Rlimit {
        if (soft < 0 || hard < 0) {
            throw new IllegalArgumentException("negative limit: " + soft + ", " + hard);
        }
    }

    /** Returns both limits at one value. */
    public static Rlimit of(long both) {
        return new Rlimit(both, both);
    }
}
