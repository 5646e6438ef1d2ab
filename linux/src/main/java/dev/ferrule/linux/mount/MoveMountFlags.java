package dev.ferrule.linux.mount;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/**
 * The flags of {@link Mounts#moveMount}. Those with {@code F_} are about the source, and those with
 * {@code T_} about the target.
 */
public final class MoveMountFlags extends Flags<MoveMountFlags> {
    /** No flags. */
    public static final MoveMountFlags NONE = new MoveMountFlags(0);

    /** A last symbolic link is followed. */
    public static final MoveMountFlags F_SYMLINKS =
            new MoveMountFlags(SandboxConstants.MOVE_MOUNT_F_SYMLINKS);

    /** An empty path means the descriptor itself. */
    public static final MoveMountFlags F_EMPTY_PATH =
            new MoveMountFlags(SandboxConstants.MOVE_MOUNT_F_EMPTY_PATH);

    /** A last symbolic link is followed. */
    public static final MoveMountFlags T_SYMLINKS =
            new MoveMountFlags(SandboxConstants.MOVE_MOUNT_T_SYMLINKS);

    /** An empty path means the descriptor itself. */
    public static final MoveMountFlags T_EMPTY_PATH =
            new MoveMountFlags(SandboxConstants.MOVE_MOUNT_T_EMPTY_PATH);

    /** Goes under the mount that is at the target. */
    public static final MoveMountFlags BENEATH =
            new MoveMountFlags(SandboxConstants.MOVE_MOUNT_BENEATH);

    private MoveMountFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MoveMountFlags ofBits(int bits) {
        return new MoveMountFlags(bits);
    }

    @Override
    protected MoveMountFlags with(int bits) {
        return new MoveMountFlags(bits);
    }
}
