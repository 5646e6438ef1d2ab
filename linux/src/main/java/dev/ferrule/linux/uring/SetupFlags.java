package dev.ferrule.linux.uring;

import dev.ferrule.generated.UringConstants;
import dev.ferrule.posix.Flags;

/**
 * How a ring works: C's {@code IORING_SETUP_} flags. {@link RingParams} sets those that come with a
 * value.
 */
public final class SetupFlags extends Flags<SetupFlags> {
    /** No flags. */
    public static final SetupFlags NONE = new SetupFlags(0);

    /** Polls the device for completions. Only for direct I/O. */
    public static final SetupFlags IOPOLL = new SetupFlags(UringConstants.IORING_SETUP_IOPOLL);

    /** A thread of the kernel takes the submissions. */
    public static final SetupFlags SQPOLL = new SetupFlags(UringConstants.IORING_SETUP_SQPOLL);

    /** Lowers a size that is too large. */
    public static final SetupFlags CLAMP = new SetupFlags(UringConstants.IORING_SETUP_CLAMP);

    /** Takes no submission until {@link IoUring#enable}. */
    public static final SetupFlags R_DISABLED =
            new SetupFlags(UringConstants.IORING_SETUP_R_DISABLED);

    /** Goes on submitting after an entry that is malformed. */
    public static final SetupFlags SUBMIT_ALL =
            new SetupFlags(UringConstants.IORING_SETUP_SUBMIT_ALL);

    /** Doesn't interrupt the thread to post a completion. */
    public static final SetupFlags COOP_TASKRUN =
            new SetupFlags(UringConstants.IORING_SETUP_COOP_TASKRUN);

    /** Shows when completions wait to be posted. */
    public static final SetupFlags TASKRUN_FLAG =
            new SetupFlags(UringConstants.IORING_SETUP_TASKRUN_FLAG);

    /** Entries have room for a command of 80 bytes. */
    public static final SetupFlags SQE128 = new SetupFlags(UringConstants.IORING_SETUP_SQE128);

    /** Completions have two more words. */
    public static final SetupFlags CQE32 = new SetupFlags(UringConstants.IORING_SETUP_CQE32);

    /** Only the thread that made or enabled the ring uses it, and closes it. */
    public static final SetupFlags SINGLE_ISSUER =
            new SetupFlags(UringConstants.IORING_SETUP_SINGLE_ISSUER);

    /** With {@link #SINGLE_ISSUER}, completions are posted only when they are asked for. */
    public static final SetupFlags DEFER_TASKRUN =
            new SetupFlags(UringConstants.IORING_SETUP_DEFER_TASKRUN);

    private SetupFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static SetupFlags ofBits(int bits) {
        return new SetupFlags(bits);
    }

    @Override
    protected SetupFlags with(int bits) {
        return new SetupFlags(bits);
    }
}
