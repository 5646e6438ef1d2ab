package dev.ferrule.linux.io;

import dev.ferrule.generated.LinuxLibcConstants;
import dev.ferrule.posix.Flags;

/** The {@code SPLICE_F_} flags of {@code splice}, {@code tee} and {@code vmsplice}. */
public final class SpliceFlags extends Flags<SpliceFlags> {
    /** No flag. */
    public static final SpliceFlags NONE = new SpliceFlags(0);

    /** Asks to move pages instead of copying them. */
    public static final SpliceFlags MOVE = new SpliceFlags(LinuxLibcConstants.SPLICE_F_MOVE);

    /** Fails with {@code EAGAIN} where it would wait for a pipe. */
    public static final SpliceFlags NONBLOCK =
            new SpliceFlags(LinuxLibcConstants.SPLICE_F_NONBLOCK);

    /** Tells a socket that more will follow. */
    public static final SpliceFlags MORE = new SpliceFlags(LinuxLibcConstants.SPLICE_F_MORE);

    /** For {@code vmsplice}: promises never to change the pages again. */
    public static final SpliceFlags GIFT = new SpliceFlags(LinuxLibcConstants.SPLICE_F_GIFT);

    private SpliceFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static SpliceFlags ofBits(int bits) {
        return new SpliceFlags(bits);
    }

    @Override
    protected SpliceFlags with(int bits) {
        return new SpliceFlags(bits);
    }
}
