package dev.ferrule.linux.event;

import dev.ferrule.generated.EventConstants;
import dev.ferrule.posix.Flags;

/** What an {@link Inotify} watches for, how, and what happened: C's {@code IN_} flags. */
public final class InotifyMask extends Flags<InotifyMask> {
    /** No flags. */
    public static final InotifyMask NONE = new InotifyMask(0);

    /** A file was read. */
    public static final InotifyMask ACCESS = new InotifyMask(EventConstants.IN_ACCESS);

    /** A file was written or truncated. */
    public static final InotifyMask MODIFY = new InotifyMask(EventConstants.IN_MODIFY);

    /** Metadata changed. */
    public static final InotifyMask ATTRIB = new InotifyMask(EventConstants.IN_ATTRIB);

    /** A file that was open for writing was closed. */
    public static final InotifyMask CLOSE_WRITE = new InotifyMask(EventConstants.IN_CLOSE_WRITE);

    /** Any other file was closed. */
    public static final InotifyMask CLOSE_NOWRITE =
            new InotifyMask(EventConstants.IN_CLOSE_NOWRITE);

    /** A file was opened. */
    public static final InotifyMask OPEN = new InotifyMask(EventConstants.IN_OPEN);

    /** An entry was renamed away. Its cookie pairs it with a {@link #MOVED_TO}. */
    public static final InotifyMask MOVED_FROM = new InotifyMask(EventConstants.IN_MOVED_FROM);

    /** An entry arrived by renaming. */
    public static final InotifyMask MOVED_TO = new InotifyMask(EventConstants.IN_MOVED_TO);

    /** An entry was made. */
    public static final InotifyMask CREATE = new InotifyMask(EventConstants.IN_CREATE);

    /** An entry was removed. */
    public static final InotifyMask DELETE = new InotifyMask(EventConstants.IN_DELETE);

    /** The watched file was removed. */
    public static final InotifyMask DELETE_SELF = new InotifyMask(EventConstants.IN_DELETE_SELF);

    /** The watched file was renamed. */
    public static final InotifyMask MOVE_SELF = new InotifyMask(EventConstants.IN_MOVE_SELF);

    /** All of the above. */
    public static final InotifyMask ALL_EVENTS = new InotifyMask(EventConstants.IN_ALL_EVENTS);

    /** In an event: the file system was unmounted. */
    public static final InotifyMask UNMOUNT = new InotifyMask(EventConstants.IN_UNMOUNT);

    /** In an event: the queue was full, and events were lost. */
    public static final InotifyMask Q_OVERFLOW = new InotifyMask(EventConstants.IN_Q_OVERFLOW);

    /** In an event: the watch has ended. */
    public static final InotifyMask IGNORED = new InotifyMask(EventConstants.IN_IGNORED);

    /** In an event: it is about a directory. */
    public static final InotifyMask ISDIR = new InotifyMask(EventConstants.IN_ISDIR);

    /** Fails unless the path is a directory. */
    public static final InotifyMask ONLYDIR = new InotifyMask(EventConstants.IN_ONLYDIR);

    /** Watches a symbolic link itself. */
    public static final InotifyMask DONT_FOLLOW = new InotifyMask(EventConstants.IN_DONT_FOLLOW);

    /** Passes over entries that are removed but still open. */
    public static final InotifyMask EXCL_UNLINK = new InotifyMask(EventConstants.IN_EXCL_UNLINK);

    /** Fails if the file is watched already. */
    public static final InotifyMask MASK_CREATE = new InotifyMask(EventConstants.IN_MASK_CREATE);

    /** Adds to the file's mask, and doesn't replace it. */
    public static final InotifyMask MASK_ADD = new InotifyMask(EventConstants.IN_MASK_ADD);

    /** Ends the watch after one event. */
    public static final InotifyMask ONESHOT = new InotifyMask(EventConstants.IN_ONESHOT);

    private InotifyMask(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static InotifyMask ofBits(int bits) {
        return new InotifyMask(bits);
    }

    @Override
    protected InotifyMask with(int bits) {
        return new InotifyMask(bits);
    }
}
