package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** The {@code SYNC_FILE_RANGE_} flags of {@link LinuxFs#syncFileRange}. */
public final class SyncRangeFlags extends Flags<SyncRangeFlags> {
    /** No flag. */
    public static final SyncRangeFlags NONE = new SyncRangeFlags(0);

    /** First waits for pages already being written. */
    public static final SyncRangeFlags WAIT_BEFORE =
            new SyncRangeFlags(LinuxFsConstants.SYNC_FILE_RANGE_WAIT_BEFORE);

    /** Starts writing dirty pages. */
    public static final SyncRangeFlags WRITE =
            new SyncRangeFlags(LinuxFsConstants.SYNC_FILE_RANGE_WRITE);

    /** Then waits for the writing. */
    public static final SyncRangeFlags WAIT_AFTER =
            new SyncRangeFlags(LinuxFsConstants.SYNC_FILE_RANGE_WAIT_AFTER);

    private SyncRangeFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static SyncRangeFlags ofBits(int bits) {
        return new SyncRangeFlags(bits);
    }

    @Override
    protected SyncRangeFlags with(int bits) {
        return new SyncRangeFlags(bits);
    }
}
