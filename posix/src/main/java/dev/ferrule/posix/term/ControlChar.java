package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;

/**
 * A special key or count of a terminal: an index of C's {@code c_cc}. Later releases may add
 * constants.
 */
public enum ControlChar {
    /** Sends {@code SIGINT}. */
    INTR(TerminalConstants.VINTR),
    /** Sends {@code SIGQUIT}. */
    QUIT(TerminalConstants.VQUIT),
    /** Erases a character. */
    ERASE(TerminalConstants.VERASE),
    /** Erases the line. */
    KILL(TerminalConstants.VKILL),
    /** Ends the input. */
    EOF(TerminalConstants.VEOF),
    /** Without line editing, the tenths of a second that a read waits. */
    TIME(TerminalConstants.VTIME),
    /** Without line editing, the bytes that a read waits for. */
    MIN(TerminalConstants.VMIN),
    /** Starts output. */
    START(TerminalConstants.VSTART),
    /** Stops output. */
    STOP(TerminalConstants.VSTOP),
    /** Sends {@code SIGTSTP}. */
    SUSP(TerminalConstants.VSUSP),
    /** Also ends a line. */
    EOL(TerminalConstants.VEOL),
    /** Shows the line again. */
    REPRINT(TerminalConstants.VREPRINT),
    /** Discards output. */
    DISCARD(TerminalConstants.VDISCARD),
    /** Erases a word. */
    WERASE(TerminalConstants.VWERASE),
    /** Quotes the next key. */
    LNEXT(TerminalConstants.VLNEXT),
    /** Also ends a line. */
    EOL2(TerminalConstants.VEOL2);

    final int code;

    ControlChar(int code) {
        this.code = code;
    }
}
