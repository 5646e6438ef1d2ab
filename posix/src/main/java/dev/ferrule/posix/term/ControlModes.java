package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;
import dev.ferrule.posix.Flags;

/**
 * How a terminal's line works: C's {@code c_cflag}, without the speed and the size of a character.
 */
public final class ControlModes extends Flags<ControlModes> {
    /** No flags. */
    public static final ControlModes NONE = new ControlModes(0);

    /** Two stop bits. */
    public static final ControlModes CSTOPB = new ControlModes(TerminalConstants.CSTOPB);

    /** Receives. */
    public static final ControlModes CREAD = new ControlModes(TerminalConstants.CREAD);

    /** Has a parity bit. */
    public static final ControlModes PARENB = new ControlModes(TerminalConstants.PARENB);

    /** The parity is odd. */
    public static final ControlModes PARODD = new ControlModes(TerminalConstants.PARODD);

    /** Hangs up on the last close. */
    public static final ControlModes HUPCL = new ControlModes(TerminalConstants.HUPCL);

    /** Ignores the modem's lines. */
    public static final ControlModes CLOCAL = new ControlModes(TerminalConstants.CLOCAL);

    /** Controls the flow by RTS and CTS. */
    public static final ControlModes CRTSCTS = new ControlModes(TerminalConstants.CRTSCTS);

    private ControlModes(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static ControlModes ofBits(int bits) {
        return new ControlModes(bits);
    }

    @Override
    protected ControlModes with(int bits) {
        return new ControlModes(bits);
    }
}
