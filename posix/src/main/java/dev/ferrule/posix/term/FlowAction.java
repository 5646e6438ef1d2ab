package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;

/** What {@link Term#tcflow} does. */
public enum FlowAction {
    /** Holds output back. */
    STOP_OUTPUT(TerminalConstants.TCOOFF),
    /** Lets it go on. */
    START_OUTPUT(TerminalConstants.TCOON),
    /** Sends the key that stops the other side. */
    STOP_INPUT(TerminalConstants.TCIOFF),
    /** Sends the key that starts it. */
    START_INPUT(TerminalConstants.TCION);

    final int code;

    FlowAction(int code) {
        this.code = code;
    }
}
