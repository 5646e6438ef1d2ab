package dev.ferrule.windows.system;

import dev.ferrule.generated.windows.KernelConstants;
import dev.ferrule.posix.Flags;

/** What the mouse did. */
public final class MouseFlags extends Flags<MouseFlags> {
    /** A button went down or up. */
    public static final MouseFlags NONE = new MouseFlags(0);

    /** {@code MOUSE_MOVED}. */
    public static final MouseFlags MOVED = new MouseFlags(KernelConstants.MOUSE_MOVED);

    /** {@code DOUBLE_CLICK}. */
    public static final MouseFlags DOUBLE_CLICK = new MouseFlags(KernelConstants.DOUBLE_CLICK);

    /** {@code MOUSE_WHEELED}. */
    public static final MouseFlags WHEELED = new MouseFlags(KernelConstants.MOUSE_WHEELED);

    /** {@code MOUSE_HWHEELED}. */
    public static final MouseFlags HWHEELED = new MouseFlags(KernelConstants.MOUSE_HWHEELED);

    private MouseFlags(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static MouseFlags ofBits(int bits) {
        return new MouseFlags(bits);
    }

    @Override
    protected MouseFlags with(int bits) {
        return new MouseFlags(bits);
    }
}
