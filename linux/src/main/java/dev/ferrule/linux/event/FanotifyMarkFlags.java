package dev.ferrule.linux.event;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** What {@link Fanotify#mark} does, and to what. */
public final class FanotifyMarkFlags extends Flags<FanotifyMarkFlags> {
    /** No flags. */
    public static final FanotifyMarkFlags NONE = new FanotifyMarkFlags(0);

    /** Adds events. */
    public static final FanotifyMarkFlags ADD =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_ADD);

    /** Removes events. */
    public static final FanotifyMarkFlags REMOVE =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_REMOVE);

    /** Removes all marks of one kind. */
    public static final FanotifyMarkFlags FLUSH =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_FLUSH);

    /** Marks a symbolic link itself. */
    public static final FanotifyMarkFlags DONT_FOLLOW =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_DONT_FOLLOW);

    /** Fails unless it is a directory. */
    public static final FanotifyMarkFlags ONLYDIR =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_ONLYDIR);

    /** Marks the whole mount. */
    public static final FanotifyMarkFlags MOUNT =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_MOUNT);

    /** Marks the whole file system. */
    public static final FanotifyMarkFlags FILESYSTEM =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_FILESYSTEM);

    /** The events are those to leave out. */
    public static final FanotifyMarkFlags IGNORED_MASK =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_IGNORED_MASK);

    /** They stay left out after a write. */
    public static final FanotifyMarkFlags IGNORED_SURV_MODIFY =
            new FanotifyMarkFlags(SandboxConstants.FAN_MARK_IGNORED_SURV_MODIFY);

    private FanotifyMarkFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static FanotifyMarkFlags ofBits(int bits) {
        return new FanotifyMarkFlags(bits);
    }

    @Override
    protected FanotifyMarkFlags with(int bits) {
        return new FanotifyMarkFlags(bits);
    }
}
