package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;
import dev.ferrule.posix.Flags;

/** How a terminal edits and echoes: C's {@code c_lflag}. */
public final class LocalModes extends Flags<LocalModes> {
    /** No flags. */
    public static final LocalModes NONE = new LocalModes(0);

    /** Keys such as Ctrl-C send signals. */
    public static final LocalModes ISIG = new LocalModes(TerminalConstants.ISIG);

    /** Input is edited, and read a line at a time. */
    public static final LocalModes ICANON = new LocalModes(TerminalConstants.ICANON);

    /** Input is shown. */
    public static final LocalModes ECHO = new LocalModes(TerminalConstants.ECHO);

    /** Erasing is shown. */
    public static final LocalModes ECHOE = new LocalModes(TerminalConstants.ECHOE);

    /** Killing a line is shown. */
    public static final LocalModes ECHOK = new LocalModes(TerminalConstants.ECHOK);

    /** A newline is shown even without {@link #ECHO}. */
    public static final LocalModes ECHONL = new LocalModes(TerminalConstants.ECHONL);

    /** A signal's key discards nothing. */
    public static final LocalModes NOFLSH = new LocalModes(TerminalConstants.NOFLSH);

    /** A background process that writes is stopped. */
    public static final LocalModes TOSTOP = new LocalModes(TerminalConstants.TOSTOP);

    /** Control keys are shown as {@code ^C}. */
    public static final LocalModes ECHOCTL = new LocalModes(TerminalConstants.ECHOCTL);

    /** A killed line is erased. */
    public static final LocalModes ECHOKE = new LocalModes(TerminalConstants.ECHOKE);

    /** Keys such as Ctrl-V and Ctrl-W work. */
    public static final LocalModes IEXTEN = new LocalModes(TerminalConstants.IEXTEN);

    private LocalModes(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static LocalModes ofBits(int bits) {
        return new LocalModes(bits);
    }

    @Override
    protected LocalModes with(int bits) {
        return new LocalModes(bits);
    }
}
