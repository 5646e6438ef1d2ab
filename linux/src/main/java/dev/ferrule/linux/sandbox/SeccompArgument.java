package dev.ferrule.linux.sandbox;

import java.util.Objects;

/**
 * One of a call's six arguments, to make conditions on. They compare without a sign, and can't see
 * what a pointer points to. An index outside 0 to 5 throws {@link IndexOutOfBoundsException}, and a
 * value too wide for {@link #ofInt} {@link IllegalArgumentException}.
 */
public final class SeccompArgument {
    private static final int COUNT = 6;
    private static final long LOW_HALF = 0xffff_ffffL;

    private final int index;
    private final long width;
    private final long mask;

    private SeccompArgument(int index, long width, long mask) {
        this.index = Objects.checkIndex(index, COUNT);
        this.width = width;
        this.mask = mask;
    }

    /** Returns all 64 bits of an argument, counting from 0. */
    public static SeccompArgument ofLong(int index) {
        return new SeccompArgument(index, -1, -1);
    }

    /**
     * Returns its low 32 bits. Use this where C has an {@code int}: the kernel ignores the high
     * ones, so a caller could set them to slip past a rule.
     */
    public static SeccompArgument ofInt(int index) {
        return new SeccompArgument(index, LOW_HALF, LOW_HALF);
    }

    /** Returns some of its bits, with the others as 0. */
    public SeccompArgument masked(long bits) {
        return new SeccompArgument(index, width, mask & bits);
    }

    /** Holds if it is equal to a value. */
    public SeccompCondition equalTo(long value) {
        return condition(SeccompCondition.Test.EQUAL, /* negated= */ false, value);
    }

    /** Holds if it is other than a value. */
    public SeccompCondition notEqualTo(long value) {
        return condition(SeccompCondition.Test.EQUAL, /* negated= */ true, value);
    }

    /** Holds if it is greater than a value. */
    public SeccompCondition greaterThan(long value) {
        return condition(SeccompCondition.Test.GREATER, /* negated= */ false, value);
    }

    /** Holds if it is at most a value. */
    public SeccompCondition atMost(long value) {
        return condition(SeccompCondition.Test.GREATER, /* negated= */ true, value);
    }

    /** Holds if it is at least a value. */
    public SeccompCondition atLeast(long value) {
        return condition(SeccompCondition.Test.AT_LEAST, /* negated= */ false, value);
    }

    /** Holds if it is less than a value. */
    public SeccompCondition lessThan(long value) {
        return condition(SeccompCondition.Test.AT_LEAST, /* negated= */ true, value);
    }

    private SeccompCondition condition(SeccompCondition.Test test, boolean negated, long value) {
        if ((value & ~width) != 0 && value != (int) value) {
            throw new IllegalArgumentException(value + " doesn't fit in 32 bits");
        }
        return new SeccompCondition(index, mask, test, negated, value & width);
    }
}
