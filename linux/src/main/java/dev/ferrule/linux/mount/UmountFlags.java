package dev.ferrule.linux.mount;

import dev.ferrule.generated.MountConstants;
import dev.ferrule.posix.Flags;

/** The flags of {@link Mounts#umount2}. */
public final class UmountFlags extends Flags<UmountFlags> {
    /** No flags. */
    public static final UmountFlags NONE = new UmountFlags(0);

    /** Aborts what is under way, where the file system can. */
    public static final UmountFlags FORCE = new UmountFlags(MountConstants.MNT_FORCE);

    /** Hides it now, and ends it once it is unused. */
    public static final UmountFlags DETACH = new UmountFlags(MountConstants.MNT_DETACH);

    /** Marks it, and unmounts it if it is marked and has not been used since. */
    public static final UmountFlags EXPIRE = new UmountFlags(MountConstants.MNT_EXPIRE);

    /** Refuses a symbolic link. */
    public static final UmountFlags NOFOLLOW = new UmountFlags(MountConstants.UMOUNT_NOFOLLOW);

    private UmountFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static UmountFlags ofBits(int bits) {
        return new UmountFlags(bits);
    }

    @Override
    protected UmountFlags with(int bits) {
        return new UmountFlags(bits);
    }
}
