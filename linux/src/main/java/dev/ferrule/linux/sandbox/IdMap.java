package dev.ferrule.linux.sandbox;

/**
 * A range of user or group ids in a user namespace, and what they are outside it.
 *
 * @param inside the first id in the namespace
 * @param outside the first id in this process's namespace
 * @param count how many
 */
public record IdMap(long inside, long outside, long count) {
    private static final long END = 0xffff_ffffL;

    /** Refuses a range that is empty, or goes past the last id. */
    public IdMap {
        if (inside < 0 || outside < 0 || count < 1 || count > END - Math.max(inside, outside)) {
            throw new IllegalArgumentException(
                    "not a range of ids: " + inside + " " + outside + " " + count);
        }
    }
}
