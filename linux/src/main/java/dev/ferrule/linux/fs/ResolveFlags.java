package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** Limits on how {@code openat2} resolves a path: the {@code RESOLVE_} flags. */
public final class ResolveFlags extends Flags<ResolveFlags> {
    /** No flag. */
    public static final ResolveFlags NONE = new ResolveFlags(0);

    /** Crosses no mount. */
    public static final ResolveFlags NO_XDEV = new ResolveFlags(LinuxFsConstants.RESOLVE_NO_XDEV);

    /** Follows no link like those in {@code /proc/self/fd}. */
    public static final ResolveFlags NO_MAGICLINKS =
            new ResolveFlags(LinuxFsConstants.RESOLVE_NO_MAGICLINKS);

    /** Follows no symbolic link, at any name. */
    public static final ResolveFlags NO_SYMLINKS =
            new ResolveFlags(LinuxFsConstants.RESOLVE_NO_SYMLINKS);

    /** Fails if the path leaves the directory. */
    public static final ResolveFlags BENEATH = new ResolveFlags(LinuxFsConstants.RESOLVE_BENEATH);

    /** Treats the directory as the root, as {@code chroot} would. */
    public static final ResolveFlags IN_ROOT = new ResolveFlags(LinuxFsConstants.RESOLVE_IN_ROOT);

    /** Fails with {@code EAGAIN} unless it can be done from the cache. */
    public static final ResolveFlags CACHED = new ResolveFlags(LinuxFsConstants.RESOLVE_CACHED);

    private ResolveFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static ResolveFlags ofBits(int bits) {
        return new ResolveFlags(bits);
    }

    @Override
    protected ResolveFlags with(int bits) {
        return new ResolveFlags(bits);
    }
}
