package dev.ferrule.posix.term;

import dev.ferrule.generated.TerminalConstants;
import dev.ferrule.posix.Flags;

/** How a terminal treats input: C's {@code c_iflag}. */
public final class InputModes extends Flags<InputModes> {
    /** No flags. */
    public static final InputModes NONE = new InputModes(0);

    /** Ignores a break. */
    public static final InputModes IGNBRK = new InputModes(TerminalConstants.IGNBRK);

    /** A break sends {@code SIGINT}. */
    public static final InputModes BRKINT = new InputModes(TerminalConstants.BRKINT);

    /** Ignores bytes with errors. */
    public static final InputModes IGNPAR = new InputModes(TerminalConstants.IGNPAR);

    /** Marks bytes with errors. */
    public static final InputModes PARMRK = new InputModes(TerminalConstants.PARMRK);

    /** Checks parity. */
    public static final InputModes INPCK = new InputModes(TerminalConstants.INPCK);

    /** Clears the eighth bit. */
    public static final InputModes ISTRIP = new InputModes(TerminalConstants.ISTRIP);

    /** Turns a newline into a return. */
    public static final InputModes INLCR = new InputModes(TerminalConstants.INLCR);

    /** Drops returns. */
    public static final InputModes IGNCR = new InputModes(TerminalConstants.IGNCR);

    /** Turns a return into a newline. */
    public static final InputModes ICRNL = new InputModes(TerminalConstants.ICRNL);

    /** Ctrl-S and Ctrl-Q stop and start output. */
    public static final InputModes IXON = new InputModes(TerminalConstants.IXON);

    /** Any key starts output again. */
    public static final InputModes IXANY = new InputModes(TerminalConstants.IXANY);

    /** Sends those two to hold input back. */
    public static final InputModes IXOFF = new InputModes(TerminalConstants.IXOFF);

    /** Rings when the input is full. */
    public static final InputModes IMAXBEL = new InputModes(TerminalConstants.IMAXBEL);

    /** Erases whole UTF-8 characters. Linux. */
    public static final InputModes IUTF8 = new InputModes(TerminalConstants.IUTF8);

    private InputModes(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static InputModes ofBits(int bits) {
        return new InputModes(bits);
    }

    @Override
    protected InputModes with(int bits) {
        return new InputModes(bits);
    }
}
