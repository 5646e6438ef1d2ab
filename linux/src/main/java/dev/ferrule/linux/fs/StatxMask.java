package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** Which fields of a {@link Statx} are wanted, or were filled: the {@code STATX_} flags. */
public final class StatxMask extends Flags<StatxMask> {
    /** No flag. */
    public static final StatxMask NONE = new StatxMask(0);

    /** The kind of file. */
    public static final StatxMask TYPE = new StatxMask(LinuxFsConstants.STATX_TYPE);

    /** The permission bits. */
    public static final StatxMask MODE = new StatxMask(LinuxFsConstants.STATX_MODE);

    /** The number of hard links. */
    public static final StatxMask NLINK = new StatxMask(LinuxFsConstants.STATX_NLINK);

    /** The owner. */
    public static final StatxMask UID = new StatxMask(LinuxFsConstants.STATX_UID);

    /** The group. */
    public static final StatxMask GID = new StatxMask(LinuxFsConstants.STATX_GID);

    /** The access time. */
    public static final StatxMask ATIME = new StatxMask(LinuxFsConstants.STATX_ATIME);

    /** The modification time. */
    public static final StatxMask MTIME = new StatxMask(LinuxFsConstants.STATX_MTIME);

    /** The change time. */
    public static final StatxMask CTIME = new StatxMask(LinuxFsConstants.STATX_CTIME);

    /** The inode number. */
    public static final StatxMask INO = new StatxMask(LinuxFsConstants.STATX_INO);

    /** The size. */
    public static final StatxMask SIZE = new StatxMask(LinuxFsConstants.STATX_SIZE);

    /** The storage used. */
    public static final StatxMask BLOCKS = new StatxMask(LinuxFsConstants.STATX_BLOCKS);

    /** All that {@code stat} gives. */
    public static final StatxMask BASIC_STATS = new StatxMask(LinuxFsConstants.STATX_BASIC_STATS);

    /** The creation time. */
    public static final StatxMask BTIME = new StatxMask(LinuxFsConstants.STATX_BTIME);

    /** The mount's id. */
    public static final StatxMask MNT_ID = new StatxMask(LinuxFsConstants.STATX_MNT_ID);

    /** The alignment for direct I/O. */
    public static final StatxMask DIOALIGN = new StatxMask(LinuxFsConstants.STATX_DIOALIGN);

    /** The mount's id, in the form that is never reused. */
    public static final StatxMask MNT_ID_UNIQUE =
            new StatxMask(LinuxFsConstants.STATX_MNT_ID_UNIQUE);

    private StatxMask(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static StatxMask ofBits(int bits) {
        return new StatxMask(bits);
    }

    @Override
    protected StatxMask with(int bits) {
        return new StatxMask(bits);
    }
}
