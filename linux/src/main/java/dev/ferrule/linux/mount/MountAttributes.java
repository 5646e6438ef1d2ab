package dev.ferrule.linux.mount;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** The {@code MOUNT_ATTR_} flags of one mount. */
public final class MountAttributes extends Flags<MountAttributes> {
    /** No flags. */
    public static final MountAttributes NONE = new MountAttributes(0);

    /** Read-only. */
    public static final MountAttributes RDONLY =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_RDONLY);

    /** Set-user-ID bits and file capabilities count for nothing. */
    public static final MountAttributes NOSUID =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_NOSUID);

    /** Devices can't be opened. */
    public static final MountAttributes NODEV =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_NODEV);

    /** Programs can't be run. */
    public static final MountAttributes NOEXEC =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_NOEXEC);

    /** Access times aren't kept. */
    public static final MountAttributes NOATIME =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_NOATIME);

    /** Access times are always kept. */
    public static final MountAttributes STRICTATIME =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_STRICTATIME);

    /** The bits to clear when setting one of those two. */
    public static final MountAttributes ATIME =
            new MountAttributes(SandboxConstants.MOUNT_ATTR__ATIME);

    /** Access times of directories aren't kept. */
    public static final MountAttributes NODIRATIME =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_NODIRATIME);

    /** Symbolic links aren't followed. */
    public static final MountAttributes NOSYMFOLLOW =
            new MountAttributes(SandboxConstants.MOUNT_ATTR_NOSYMFOLLOW);

    private MountAttributes(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MountAttributes ofBits(int bits) {
        return new MountAttributes(bits);
    }

    @Override
    protected MountAttributes with(int bits) {
        return new MountAttributes(bits);
    }
}
