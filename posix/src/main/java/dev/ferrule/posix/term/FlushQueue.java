package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;

/** What {@link Term#tcflush} discards. */
public enum FlushQueue {
    /** What has come and is not yet read. */
    INPUT(TerminalConstants.TCIFLUSH),
    /** What is written and not yet sent. */
    OUTPUT(TerminalConstants.TCOFLUSH),
    /** Both. */
    BOTH(TerminalConstants.TCIOFLUSH);

    final int code;

    FlushQueue(int code) {
        this.code = code;
    }
}
