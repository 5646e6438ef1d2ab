package dev.ferrule.posix.term;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dev.ferrule.generated.TerminalConstants;
import dev.ferrule.generated.Termios2Struct;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A terminal's settings, from {@link Term#tcgetattr}. It is immutable.
 *
 * {@snippet :
 * Termios usual = Term.tcgetattr(Fd.STDIN);
 * Term.tcsetattr(Fd.STDIN, SetWhen.FLUSH, usual.with(usual.local().without(LocalModes.ECHO)));
 * }
 */
@SuppressWarnings("exports")
public final class Termios {
    private static final int SPEED_BITS = TerminalConstants.CBAUD | TerminalConstants.CIBAUD;
    private static final int NOT_MODES = SPEED_BITS | TerminalConstants.CSIZE;
    private static final List<Integer> SIZES =
            List.of(
                    TerminalConstants.CS5,
                    TerminalConstants.CS6,
                    TerminalConstants.CS7,
                    TerminalConstants.CS8);
    private static final int SMALLEST_SIZE = 5;

    final MemorySegment struct;

    Termios(MemorySegment from) {
        struct = MemorySegment.ofArray(from.asSlice(0, Termios2Struct.SIZE).toArray(JAVA_BYTE));
    }

    private Termios changed(Consumer<MemorySegment> change) {
        var copy = new Termios(struct);
        change.accept(copy.struct);
        return new Termios(copy.struct);
    }

    private Termios withControlBits(int field, int bits) {
        return changed(
                copy -> Termios2Struct.c_cflag(copy, 0, (controlBits() & ~field) | (bits & field)));
    }

    private int controlBits() {
        return (int) Termios2Struct.c_cflag(struct, 0);
    }

    /** Returns the input modes. */
    public InputModes input() {
        return InputModes.ofBits((int) Termios2Struct.c_iflag(struct, 0));
    }

    /** Returns these settings with other input modes. */
    public Termios with(InputModes modes) {
        return changed(copy -> Termios2Struct.c_iflag(copy, 0, modes.bits()));
    }

    /** Returns the output modes. */
    public OutputModes output() {
        return OutputModes.ofBits((int) Termios2Struct.c_oflag(struct, 0));
    }

    /** Returns these settings with other output modes. */
    public Termios with(OutputModes modes) {
        return changed(copy -> Termios2Struct.c_oflag(copy, 0, modes.bits()));
    }

    /** Returns the local modes. */
    public LocalModes local() {
        return LocalModes.ofBits((int) Termios2Struct.c_lflag(struct, 0));
    }

    /** Returns these settings with other local modes. */
    public Termios with(LocalModes modes) {
        return changed(copy -> Termios2Struct.c_lflag(copy, 0, modes.bits()));
    }

    /** Returns the control modes. */
    public ControlModes control() {
        return ControlModes.ofBits(controlBits() & ~NOT_MODES);
    }

    /** Returns these settings with other control modes. */
    public Termios with(ControlModes modes) {
        return withControlBits(~NOT_MODES, modes.bits());
    }

    /** Returns the bits of a character, from 5 to 8. */
    public int characterSize() {
        return SMALLEST_SIZE + SIZES.indexOf(controlBits() & TerminalConstants.CSIZE);
    }

    /**
     * Returns these settings with another size of a character.
     *
     * @throws IllegalArgumentException unless it is from 5 to 8
     */
    public Termios withCharacterSize(int bits) {
        require(bits >= SMALLEST_SIZE && bits <= Byte.SIZE, bits);
        return withControlBits(TerminalConstants.CSIZE, SIZES.get(bits - SMALLEST_SIZE));
    }

    /** Returns a special key's byte, which is 0 if it is switched off, or a count. */
    public int get(ControlChar which) {
        return struct.get(JAVA_BYTE, (long) Termios2Struct.c_cc$OFFSET + which.code) & 0xff;
    }

    /**
     * Returns these settings with another key or count.
     *
     * @throws IllegalArgumentException unless it is from 0 to 255
     */
    public Termios with(ControlChar which, int value) {
        require(value >>> Byte.SIZE == 0, value);
        return changed(copy ->
                copy.set(JAVA_BYTE, (long) Termios2Struct.c_cc$OFFSET + which.code, (byte) value));
    }

    /** Returns the line's speed, in bits a second. */
    public int speed() {
        return (int) Termios2Struct.c_ospeed(struct, 0);
    }

    /**
     * Returns these settings with any speed, for both directions.
     *
     * @throws IllegalArgumentException if it is not positive
     */
    public Termios withSpeed(int baud) {
        require(baud > 0, baud);
        return withControlBits(SPEED_BITS, TerminalConstants.BOTHER)
                .changed(copy -> {
                    Termios2Struct.c_ispeed(copy, 0, baud);
                    Termios2Struct.c_ospeed(copy, 0, baud);
                });
    }

    /**
     * Returns these settings with no editing, echo, signals or translation, as {@code cfmakeraw(3)}
     * makes them.
     */
    public Termios raw() {
        return with(input().without(
                                InputModes.IGNBRK
                                        .or(InputModes.BRKINT)
                                        .or(InputModes.PARMRK)
                                        .or(InputModes.ISTRIP)
                                        .or(InputModes.INLCR)
                                        .or(InputModes.IGNCR)
                                        .or(InputModes.ICRNL)
                                        .or(InputModes.IXON)))
                .with(output().without(OutputModes.OPOST))
                .with(
                        local().without(
                                        LocalModes.ECHO
                                                .or(LocalModes.ECHONL)
                                                .or(LocalModes.ICANON)
                                                .or(LocalModes.ISIG)
                                                .or(LocalModes.IEXTEN)))
                .with(control().without(ControlModes.PARENB))
                .withCharacterSize(Byte.SIZE)
                .with(ControlChar.MIN, 1)
                .with(ControlChar.TIME, 0);
    }

    private static void require(boolean valid, int value) {
        if (!valid) {
            throw new IllegalArgumentException("out of range: " + value);
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Termios termios && struct.mismatch(termios.struct) < 0;
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(struct.toArray(JAVA_BYTE));
    }

    @Override
    public String toString() {
        return "Termios[input="
                + input()
                + ", output="
                + output()
                + ", control="
                + control()
                + ", local="
                + local()
                + ", speed="
                + speed()
                + "]";
    }
}
