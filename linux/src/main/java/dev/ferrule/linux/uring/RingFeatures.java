package dev.ferrule.linux.uring;

import dev.ferrule.generated.UringConstants;
import dev.ferrule.posix.Flags;

/** What the kernel's rings can do: C's {@code IORING_FEAT_} flags. */
public final class RingFeatures extends Flags<RingFeatures> {
    /** No flags. */
    public static final RingFeatures NONE = new RingFeatures(0);

    /** Both queues are one mapping. */
    public static final RingFeatures SINGLE_MMAP =
            new RingFeatures(UringConstants.IORING_FEAT_SINGLE_MMAP);

    /** No completion is dropped. */
    public static final RingFeatures NODROP = new RingFeatures(UringConstants.IORING_FEAT_NODROP);

    /** Arguments are copied on submission. */
    public static final RingFeatures SUBMIT_STABLE =
            new RingFeatures(UringConstants.IORING_FEAT_SUBMIT_STABLE);

    /** The offset -1 is the file's own. */
    public static final RingFeatures RW_CUR_POS =
            new RingFeatures(UringConstants.IORING_FEAT_RW_CUR_POS);

    /** Waiting takes no thread. */
    public static final RingFeatures FAST_POLL =
            new RingFeatures(UringConstants.IORING_FEAT_FAST_POLL);

    /** The kernel's thread can use any descriptor. */
    public static final RingFeatures SQPOLL_NONFIXED =
            new RingFeatures(UringConstants.IORING_FEAT_SQPOLL_NONFIXED);

    /** A wait can have a timeout. */
    public static final RingFeatures EXT_ARG = new RingFeatures(UringConstants.IORING_FEAT_EXT_ARG);

    /** Workers are threads of the process. */
    public static final RingFeatures NATIVE_WORKERS =
            new RingFeatures(UringConstants.IORING_FEAT_NATIVE_WORKERS);

    /** Successes can be left out. */
    public static final RingFeatures CQE_SKIP =
            new RingFeatures(UringConstants.IORING_FEAT_CQE_SKIP);

    /** A linked entry finds its file when it runs. */
    public static final RingFeatures LINKED_FILE =
            new RingFeatures(UringConstants.IORING_FEAT_LINKED_FILE);

    /** A registered ring can register. */
    public static final RingFeatures REG_REG_RING =
            new RingFeatures(UringConstants.IORING_FEAT_REG_REG_RING);

    /** One transfer can use several buffers. */
    public static final RingFeatures RECVSEND_BUNDLE =
            new RingFeatures(UringConstants.IORING_FEAT_RECVSEND_BUNDLE);

    private RingFeatures(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static RingFeatures ofBits(int bits) {
        return new RingFeatures(bits);
    }

    @Override
    protected RingFeatures with(int bits) {
        return new RingFeatures(bits);
    }
}
