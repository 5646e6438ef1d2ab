package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;

/** When {@link Term#tcsetattr} takes effect. */
public enum SetWhen {
    /** At once. */
    NOW(TerminalConstants.TCSETS2),
    /** When all output is sent. */
    DRAIN(TerminalConstants.TCSETSW2),
    /** When all output is sent; unread input is discarded. */
    FLUSH(TerminalConstants.TCSETSF2);

    final int code;

    SetWhen(int code) {
        this.code = code;
    }
}
