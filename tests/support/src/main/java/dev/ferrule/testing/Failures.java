package dev.ferrule.testing;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Assertions about errors. */
public final class Failures {
    private Failures() {}

    /** Asserts that a call throws an exception that names the given errno. */
    public static void assertFails(Enum<?> errno, ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOf(IOException.class)
                .hasMessageEndingWith("(" + errno + ")");
    }
}
