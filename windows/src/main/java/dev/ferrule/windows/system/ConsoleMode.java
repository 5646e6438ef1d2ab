package dev.ferrule.windows.system;

import dev.ferrule.generated.windows.KernelConstants;
import dev.ferrule.posix.Flags;

/** The modes of a console. Those for input and those for output share bits. */
public final class ConsoleMode extends Flags<ConsoleMode> {
    /** No flag. */
    public static final ConsoleMode NONE = new ConsoleMode(0);

    /** {@code ENABLE_PROCESSED_INPUT}. */
    public static final ConsoleMode PROCESSED_INPUT =
            new ConsoleMode(KernelConstants.ENABLE_PROCESSED_INPUT);

    /** {@code ENABLE_LINE_INPUT}. */
    public static final ConsoleMode LINE_INPUT = new ConsoleMode(KernelConstants.ENABLE_LINE_INPUT);

    /** {@code ENABLE_ECHO_INPUT}. */
    public static final ConsoleMode ECHO_INPUT = new ConsoleMode(KernelConstants.ENABLE_ECHO_INPUT);

    /** {@code ENABLE_WINDOW_INPUT}. */
    public static final ConsoleMode WINDOW_INPUT =
            new ConsoleMode(KernelConstants.ENABLE_WINDOW_INPUT);

    /**
     * {@code ENABLE_MOUSE_INPUT}. In the mode {@link #QUICK_EDIT_MODE} the console keeps the mouse
     * for itself.
     */
    public static final ConsoleMode MOUSE_INPUT =
            new ConsoleMode(KernelConstants.ENABLE_MOUSE_INPUT);

    /** {@code ENABLE_QUICK_EDIT_MODE}, which changes only with {@link #EXTENDED_FLAGS} set. */
    public static final ConsoleMode QUICK_EDIT_MODE =
            new ConsoleMode(KernelConstants.ENABLE_QUICK_EDIT_MODE);

    /** {@code ENABLE_EXTENDED_FLAGS}. */
    public static final ConsoleMode EXTENDED_FLAGS =
            new ConsoleMode(KernelConstants.ENABLE_EXTENDED_FLAGS);

    /** {@code ENABLE_VIRTUAL_TERMINAL_INPUT}. */
    public static final ConsoleMode VIRTUAL_TERMINAL_INPUT =
            new ConsoleMode(KernelConstants.ENABLE_VIRTUAL_TERMINAL_INPUT);

    /** {@code ENABLE_PROCESSED_OUTPUT}. */
    public static final ConsoleMode PROCESSED_OUTPUT =
            new ConsoleMode(KernelConstants.ENABLE_PROCESSED_OUTPUT);

    /** {@code ENABLE_WRAP_AT_EOL_OUTPUT}. */
    public static final ConsoleMode WRAP_AT_EOL_OUTPUT =
            new ConsoleMode(KernelConstants.ENABLE_WRAP_AT_EOL_OUTPUT);

    /** {@code ENABLE_VIRTUAL_TERMINAL_PROCESSING}. */
    public static final ConsoleMode VIRTUAL_TERMINAL_PROCESSING =
            new ConsoleMode(KernelConstants.ENABLE_VIRTUAL_TERMINAL_PROCESSING);

    private ConsoleMode(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static ConsoleMode ofBits(int bits) {
        return new ConsoleMode(bits);
    }

    @Override
    protected ConsoleMode with(int bits) {
        return new ConsoleMode(bits);
    }
}
