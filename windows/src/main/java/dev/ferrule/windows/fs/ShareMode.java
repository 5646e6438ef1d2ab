package dev.ferrule.windows.fs;

import dev.ferrule.generated.windows.FileConstants;
import dev.ferrule.posix.Flags;

/** What other handles may do to a file while this one is open. */
public final class ShareMode extends Flags<ShareMode> {
    /** No flag. */
    public static final ShareMode NONE = new ShareMode(0);

    /** {@code FILE_SHARE_READ}. */
    public static final ShareMode READ = new ShareMode(FileConstants.FILE_SHARE_READ);

    /** {@code FILE_SHARE_WRITE}. */
    public static final ShareMode WRITE = new ShareMode(FileConstants.FILE_SHARE_WRITE);

    /** {@code FILE_SHARE_DELETE}. */
    public static final ShareMode DELETE = new ShareMode(FileConstants.FILE_SHARE_DELETE);

    private ShareMode(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static ShareMode ofBits(int bits) {
        return new ShareMode(bits);
    }

    @Override
    protected ShareMode with(int bits) {
        return new ShareMode(bits);
    }
}
