package dev.ferrule.linux.sandbox;

/** A test of one argument, from {@link SeccompArgument}. */
public final class SeccompCondition {
    enum Test {
        EQUAL,
        GREATER,
        AT_LEAST
    }

    final int argument;
    final long mask;
    final Test test;
    final boolean negated;
    final long value;

    SeccompCondition(int argument, long mask, Test test, boolean negated, long value) {
        this.argument = argument;
        this.mask = mask;
        this.test = test;
        this.negated = negated;
        this.value = value;
    }
}
