package dev.ferrule.testing;

import static org.assertj.core.api.Assertions.assertThat;

/** How a program ended. Each char of its output is one byte, so that nothing is lost. */
public record Outcome(int status, String out, String err) {
    /** Returns the output without its last newline, and fails the test unless the status is 0. */
    public String ok() {
        assertThat(status).as("exit status of %s", this).isZero();
        return out.endsWith("\n") ? out.substring(0, out.length() - 1) : out;
    }
}
