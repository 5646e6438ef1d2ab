package dev.ferrule.posix.fs;

import dev.ferrule.generated.FsConstants;
import dev.ferrule.posix.Flags;

/** How a file system is mounted: the {@code ST_} flags of {@code statvfs(3)}. */
public final class StatVfsFlags extends Flags<StatVfsFlags> {
    /** No flag. */
    public static final StatVfsFlags NONE = new StatVfsFlags(0);

    /** Read-only. */
    public static final StatVfsFlags RDONLY = new StatVfsFlags(FsConstants.ST_RDONLY);

    /** Set-user-id and set-group-id bits are ignored. */
    public static final StatVfsFlags NOSUID = new StatVfsFlags(FsConstants.ST_NOSUID);

    /** Devices can't be opened. */
    public static final StatVfsFlags NODEV = new StatVfsFlags(FsConstants.ST_NODEV);

    /** Programs can't be run. */
    public static final StatVfsFlags NOEXEC = new StatVfsFlags(FsConstants.ST_NOEXEC);

    /** Each write is made durable. */
    public static final StatVfsFlags SYNCHRONOUS = new StatVfsFlags(FsConstants.ST_SYNCHRONOUS);

    /** Mandatory locks are allowed. */
    public static final StatVfsFlags MANDLOCK = new StatVfsFlags(FsConstants.ST_MANDLOCK);

    /** Access times are not updated. */
    public static final StatVfsFlags NOATIME = new StatVfsFlags(FsConstants.ST_NOATIME);

    /** Access times of directories are not updated. */
    public static final StatVfsFlags NODIRATIME = new StatVfsFlags(FsConstants.ST_NODIRATIME);

    /** Access times are updated only when stale. */
    public static final StatVfsFlags RELATIME = new StatVfsFlags(FsConstants.ST_RELATIME);

    private StatVfsFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static StatVfsFlags ofBits(int bits) {
        return new StatVfsFlags(bits);
    }

    @Override
    protected StatVfsFlags with(int bits) {
        return new StatVfsFlags(bits);
    }
}
