package dev.ferrule.linux.mount;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** The flags of {@link Mounts#openTree} and {@link Mounts#mountSetattr}. */
public final class TreeFlags extends Flags<TreeFlags> {
    /** No flags. */
    public static final TreeFlags NONE = new TreeFlags(0);

    /** Makes a detached copy, as for a bind mount. */
    public static final TreeFlags CLONE = new TreeFlags(SandboxConstants.OPEN_TREE_CLONE);

    /** Also the mounts below. */
    public static final TreeFlags RECURSIVE = new TreeFlags(SandboxConstants.AT_RECURSIVE);

    /** An empty path means the descriptor itself. */
    public static final TreeFlags EMPTY_PATH = new TreeFlags(SandboxConstants.AT_EMPTY_PATH);

    /** A last symbolic link isn't followed. */
    public static final TreeFlags SYMLINK_NOFOLLOW =
            new TreeFlags(SandboxConstants.AT_SYMLINK_NOFOLLOW);

    /** Nothing is mounted on demand. */
    public static final TreeFlags NO_AUTOMOUNT = new TreeFlags(SandboxConstants.AT_NO_AUTOMOUNT);

    private TreeFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static TreeFlags ofBits(int bits) {
        return new TreeFlags(bits);
    }

    @Override
    protected TreeFlags with(int bits) {
        return new TreeFlags(bits);
    }
}
