package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;
import dev.ferrule.posix.Flags;

/** How a terminal treats output: C's {@code c_oflag}. */
public final class OutputModes extends Flags<OutputModes> {
    /** No flags. */
    public static final OutputModes NONE = new OutputModes(0);

    /** Applies the other modes. */
    public static final OutputModes OPOST = new OutputModes(TerminalConstants.OPOST);

    /** Puts a return before each newline. */
    public static final OutputModes ONLCR = new OutputModes(TerminalConstants.ONLCR);

    /** Turns a return into a newline. */
    public static final OutputModes OCRNL = new OutputModes(TerminalConstants.OCRNL);

    /** Sends no return in the first column. */
    public static final OutputModes ONOCR = new OutputModes(TerminalConstants.ONOCR);

    /** A newline also returns. */
    public static final OutputModes ONLRET = new OutputModes(TerminalConstants.ONLRET);

    private OutputModes(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static OutputModes ofBits(int bits) {
        return new OutputModes(bits);
    }

    @Override
    protected OutputModes with(int bits) {
        return new OutputModes(bits);
    }
}
