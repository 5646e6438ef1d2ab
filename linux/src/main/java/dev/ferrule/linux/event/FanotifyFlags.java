package dev.ferrule.linux.event;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** The flags of {@link Fanotify#create}. */
public final class FanotifyFlags extends Flags<FanotifyFlags> {
    /** No flags. */
    public static final FanotifyFlags NONE = new FanotifyFlags(0);

    /** Reads don't wait. */
    public static final FanotifyFlags NONBLOCK = new FanotifyFlags(SandboxConstants.FAN_NONBLOCK);

    /** May decide on accesses, once a file has its final contents. */
    public static final FanotifyFlags CLASS_CONTENT =
            new FanotifyFlags(SandboxConstants.FAN_CLASS_CONTENT);

    /** May decide on accesses, before that. */
    public static final FanotifyFlags CLASS_PRE_CONTENT =
            new FanotifyFlags(SandboxConstants.FAN_CLASS_PRE_CONTENT);

    /** No event is dropped. */
    public static final FanotifyFlags UNLIMITED_QUEUE =
            new FanotifyFlags(SandboxConstants.FAN_UNLIMITED_QUEUE);

    /** Marks have no limit. */
    public static final FanotifyFlags UNLIMITED_MARKS =
            new FanotifyFlags(SandboxConstants.FAN_UNLIMITED_MARKS);

    /** Events name the thread, and not the process. */
    public static final FanotifyFlags REPORT_TID =
            new FanotifyFlags(SandboxConstants.FAN_REPORT_TID);

    /**
     * Events have a file's handle, and no descriptor. This or {@link #REPORT_DFID_NAME} takes no
     * privilege.
     */
    public static final FanotifyFlags REPORT_FID =
            new FanotifyFlags(SandboxConstants.FAN_REPORT_FID);

    /** Events have a directory's handle and a name in it. */
    public static final FanotifyFlags REPORT_DFID_NAME =
            new FanotifyFlags(SandboxConstants.FAN_REPORT_DFID_NAME);

    private FanotifyFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static FanotifyFlags ofBits(int bits) {
        return new FanotifyFlags(bits);
    }

    @Override
    protected FanotifyFlags with(int bits) {
        return new FanotifyFlags(bits);
    }
}
