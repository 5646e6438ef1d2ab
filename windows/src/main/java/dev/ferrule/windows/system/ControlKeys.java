package dev.ferrule.windows.system;

import dev.ferrule.generated.windows.KernelConstants;
import dev.ferrule.posix.Flags;

/** The modifier keys that were down, and the lock keys that were on, at a console's event. */
public final class ControlKeys extends Flags<ControlKeys> {
    /** No flag. */
    public static final ControlKeys NONE = new ControlKeys(0);

    /** {@code RIGHT_ALT_PRESSED}. */
    public static final ControlKeys RIGHT_ALT = new ControlKeys(KernelConstants.RIGHT_ALT_PRESSED);

    /** {@code LEFT_ALT_PRESSED}. */
    public static final ControlKeys LEFT_ALT = new ControlKeys(KernelConstants.LEFT_ALT_PRESSED);

    /** {@code RIGHT_CTRL_PRESSED}. */
    public static final ControlKeys RIGHT_CTRL =
            new ControlKeys(KernelConstants.RIGHT_CTRL_PRESSED);

    /** {@code LEFT_CTRL_PRESSED}. */
    public static final ControlKeys LEFT_CTRL = new ControlKeys(KernelConstants.LEFT_CTRL_PRESSED);

    /** {@code SHIFT_PRESSED}. */
    public static final ControlKeys SHIFT = new ControlKeys(KernelConstants.SHIFT_PRESSED);

    /** {@code NUMLOCK_ON}. */
    public static final ControlKeys NUMLOCK = new ControlKeys(KernelConstants.NUMLOCK_ON);

    /** {@code SCROLLLOCK_ON}. */
    public static final ControlKeys SCROLLLOCK = new ControlKeys(KernelConstants.SCROLLLOCK_ON);

    /** {@code CAPSLOCK_ON}. */
    public static final ControlKeys CAPSLOCK = new ControlKeys(KernelConstants.CAPSLOCK_ON);

    /** {@code ENHANCED_KEY}: the key is one such as an arrow outside the keypad. */
    public static final ControlKeys ENHANCED_KEY = new ControlKeys(KernelConstants.ENHANCED_KEY);

    private ControlKeys(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static ControlKeys ofBits(int bits) {
        return new ControlKeys(bits);
    }

    @Override
    protected ControlKeys with(int bits) {
        return new ControlKeys(bits);
    }
}
