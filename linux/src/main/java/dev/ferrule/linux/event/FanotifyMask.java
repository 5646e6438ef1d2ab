package dev.ferrule.linux.event;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** The events of a {@link Fanotify}. */
public final class FanotifyMask extends Flags<FanotifyMask> {
    /** No flags. */
    public static final FanotifyMask NONE = new FanotifyMask(0);

    /** Read. */
    public static final FanotifyMask ACCESS = new FanotifyMask(SandboxConstants.FAN_ACCESS);

    /** Written. */
    public static final FanotifyMask MODIFY = new FanotifyMask(SandboxConstants.FAN_MODIFY);

    /** Its metadata changed. */
    public static final FanotifyMask ATTRIB = new FanotifyMask(SandboxConstants.FAN_ATTRIB);

    /** Closed after being open for writing. */
    public static final FanotifyMask CLOSE_WRITE =
            new FanotifyMask(SandboxConstants.FAN_CLOSE_WRITE);

    /** Closed otherwise. */
    public static final FanotifyMask CLOSE_NOWRITE =
            new FanotifyMask(SandboxConstants.FAN_CLOSE_NOWRITE);

    /** Opened. */
    public static final FanotifyMask OPEN = new FanotifyMask(SandboxConstants.FAN_OPEN);

    /** Opened to be run. */
    public static final FanotifyMask OPEN_EXEC = new FanotifyMask(SandboxConstants.FAN_OPEN_EXEC);

    /** An entry moved away. */
    public static final FanotifyMask MOVED_FROM = new FanotifyMask(SandboxConstants.FAN_MOVED_FROM);

    /** An entry moved in. */
    public static final FanotifyMask MOVED_TO = new FanotifyMask(SandboxConstants.FAN_MOVED_TO);

    /** An entry was made. */
    public static final FanotifyMask CREATE = new FanotifyMask(SandboxConstants.FAN_CREATE);

    /** An entry was removed. */
    public static final FanotifyMask DELETE = new FanotifyMask(SandboxConstants.FAN_DELETE);

    /** It was removed. */
    public static final FanotifyMask DELETE_SELF =
            new FanotifyMask(SandboxConstants.FAN_DELETE_SELF);

    /** It was moved. */
    public static final FanotifyMask MOVE_SELF = new FanotifyMask(SandboxConstants.FAN_MOVE_SELF);

    /** Events were lost. */
    public static final FanotifyMask Q_OVERFLOW = new FanotifyMask(SandboxConstants.FAN_Q_OVERFLOW);

    /** An open waits for {@link Fanotify#respond}. */
    public static final FanotifyMask OPEN_PERM = new FanotifyMask(SandboxConstants.FAN_OPEN_PERM);

    /** A read waits for it. */
    public static final FanotifyMask ACCESS_PERM =
            new FanotifyMask(SandboxConstants.FAN_ACCESS_PERM);

    /** A program's start waits for it. */
    public static final FanotifyMask OPEN_EXEC_PERM =
            new FanotifyMask(SandboxConstants.FAN_OPEN_EXEC_PERM);

    /** Also for a directory's entries. */
    public static final FanotifyMask EVENT_ON_CHILD =
            new FanotifyMask(SandboxConstants.FAN_EVENT_ON_CHILD);

    /** Also for directories. */
    public static final FanotifyMask ONDIR = new FanotifyMask(SandboxConstants.FAN_ONDIR);

    private FanotifyMask(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static FanotifyMask ofBits(int bits) {
        return new FanotifyMask(bits);
    }

    @Override
    protected FanotifyMask with(int bits) {
        return new FanotifyMask(bits);
    }
}
