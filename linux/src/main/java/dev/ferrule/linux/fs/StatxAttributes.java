package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** A file's attributes in a {@link Statx}: the {@code STATX_ATTR_} flags. */
public final class StatxAttributes extends Flags<StatxAttributes> {
    /** No flag. */
    public static final StatxAttributes NONE = new StatxAttributes(0);

    /** The file system compresses it. */
    public static final StatxAttributes COMPRESSED =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_COMPRESSED);

    /** It can't be changed. */
    public static final StatxAttributes IMMUTABLE =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_IMMUTABLE);

    /** It can only be appended to. */
    public static final StatxAttributes APPEND =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_APPEND);

    /** Backups should pass over it. */
    public static final StatxAttributes NODUMP =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_NODUMP);

    /** The file system encrypts it. */
    public static final StatxAttributes ENCRYPTED =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_ENCRYPTED);

    /** It triggers an automount. */
    public static final StatxAttributes AUTOMOUNT =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_AUTOMOUNT);

    /** It is the root of a mount. */
    public static final StatxAttributes MOUNT_ROOT =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_MOUNT_ROOT);

    /** Its contents are checked by fs-verity. */
    public static final StatxAttributes VERITY =
            new StatxAttributes(LinuxFsConstants.STATX_ATTR_VERITY);

    /** It is accessed without the page cache. */
    public static final StatxAttributes DAX = new StatxAttributes(LinuxFsConstants.STATX_ATTR_DAX);

    private StatxAttributes(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static StatxAttributes ofBits(int bits) {
        return new StatxAttributes(bits);
    }

    @Override
    protected StatxAttributes with(int bits) {
        return new StatxAttributes(bits);
    }
}
