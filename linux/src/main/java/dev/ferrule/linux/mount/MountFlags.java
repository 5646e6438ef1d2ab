package dev.ferrule.linux.mount;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** The {@code MS_} flags of {@link Mounts#mount}. */
public final class MountFlags extends Flags<MountFlags> {
    /** No flags. */
    public static final MountFlags NONE = new MountFlags(0);

    /** Read-only. */
    public static final MountFlags RDONLY = new MountFlags(SandboxConstants.MS_RDONLY);

    /** Set-user-ID bits and file capabilities count for nothing. */
    public static final MountFlags NOSUID = new MountFlags(SandboxConstants.MS_NOSUID);

    /** Devices can't be opened. */
    public static final MountFlags NODEV = new MountFlags(SandboxConstants.MS_NODEV);

    /** Programs can't be run. */
    public static final MountFlags NOEXEC = new MountFlags(SandboxConstants.MS_NOEXEC);

    /** Writes wait for the disk. */
    public static final MountFlags SYNCHRONOUS = new MountFlags(SandboxConstants.MS_SYNCHRONOUS);

    /** Changes a mount that is there. */
    public static final MountFlags REMOUNT = new MountFlags(SandboxConstants.MS_REMOUNT);

    /** Changes of directories wait for the disk. */
    public static final MountFlags DIRSYNC = new MountFlags(SandboxConstants.MS_DIRSYNC);

    /** Symbolic links aren't followed. */
    public static final MountFlags NOSYMFOLLOW = new MountFlags(SandboxConstants.MS_NOSYMFOLLOW);

    /** Access times aren't kept. */
    public static final MountFlags NOATIME = new MountFlags(SandboxConstants.MS_NOATIME);

    /** Those of directories aren't. */
    public static final MountFlags NODIRATIME = new MountFlags(SandboxConstants.MS_NODIRATIME);

    /**
     * Shows a file or a directory in a second place. The other flags but {@link #REC} are then
     * ignored, unless with {@link #REMOUNT}.
     */
    public static final MountFlags BIND = new MountFlags(SandboxConstants.MS_BIND);

    /** Moves a mount. */
    public static final MountFlags MOVE = new MountFlags(SandboxConstants.MS_MOVE);

    /** Also the mounts below. */
    public static final MountFlags REC = new MountFlags(SandboxConstants.MS_REC);

    /** Private, and not to be bound. */
    public static final MountFlags UNBINDABLE = new MountFlags(SandboxConstants.MS_UNBINDABLE);

    /** Shares no changes with other mounts. */
    public static final MountFlags PRIVATE = new MountFlags(SandboxConstants.MS_PRIVATE);

    /** Takes changes from its peers, and gives none. */
    public static final MountFlags SLAVE = new MountFlags(SandboxConstants.MS_SLAVE);

    /** Shares changes with its peers. */
    public static final MountFlags SHARED = new MountFlags(SandboxConstants.MS_SHARED);

    /** Access times are kept only roughly. */
    public static final MountFlags RELATIME = new MountFlags(SandboxConstants.MS_RELATIME);

    /** Access times are always kept. */
    public static final MountFlags STRICTATIME = new MountFlags(SandboxConstants.MS_STRICTATIME);

    /** Times are written late. */
    public static final MountFlags LAZYTIME = new MountFlags(SandboxConstants.MS_LAZYTIME);

    private MountFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MountFlags ofBits(int bits) {
        return new MountFlags(bits);
    }

    @Override
    protected MountFlags with(int bits) {
        return new MountFlags(bits);
    }
}
