package dev.ferrule.posix.process;

import dev.ferrule.generated.ProcessConstants;
import dev.ferrule.posix.Flags;

/** What a wait reports besides an end: C's {@code W} flags. */
public final class WaitFlags extends Flags<WaitFlags> {
    /** No flags. */
    public static final WaitFlags NONE = new WaitFlags(0);

    /** Returns at once if there is nothing to report. */
    public static final WaitFlags NOHANG = new WaitFlags(ProcessConstants.WNOHANG);

    /** Reports a child that has stopped. */
    public static final WaitFlags UNTRACED = new WaitFlags(ProcessConstants.WUNTRACED);

    /** Reports a child that has gone on. */
    public static final WaitFlags CONTINUED = new WaitFlags(ProcessConstants.WCONTINUED);

    /** Leaves the report for the next wait too. */
    public static final WaitFlags NOWAIT = new WaitFlags(ProcessConstants.WNOWAIT);

    /** Includes traced threads. Linux. */
    public static final WaitFlags ALL = new WaitFlags(ProcessConstants.__WALL);

    /**
     * Only the children and tracees of the calling thread, which must not be a virtual one. Linux.
     */
    public static final WaitFlags NOTHREAD = new WaitFlags(ProcessConstants.__WNOTHREAD);

    private WaitFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static WaitFlags ofBits(int bits) {
        return new WaitFlags(bits);
    }

    @Override
    protected WaitFlags with(int bits) {
        return new WaitFlags(bits);
    }
}
