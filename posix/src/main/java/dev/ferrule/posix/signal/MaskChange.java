package dev.ferrule.posix.signal;

import dev.ferrule.generated.SignalConstants;

/** How {@link Signals#sigprocmask} changes the mask. */
public enum MaskChange {
    /** Adds the signals. */
    BLOCK(SignalConstants.SIG_BLOCK),
    /** Removes them. */
    UNBLOCK(SignalConstants.SIG_UNBLOCK),
    /** Blocks just them. */
    SET(SignalConstants.SIG_SETMASK);

    final int code;

    MaskChange(int code) {
        this.code = code;
    }
}
