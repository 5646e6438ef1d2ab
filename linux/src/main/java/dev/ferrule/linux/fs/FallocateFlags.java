package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** The {@code FALLOC_FL_} flags of {@link LinuxFs#fallocate}. */
public final class FallocateFlags extends Flags<FallocateFlags> {
    /** Reserves the range, extending the file if need be. */
    public static final FallocateFlags NONE = new FallocateFlags(0);

    /** Leaves the file's size alone. */
    public static final FallocateFlags KEEP_SIZE =
            new FallocateFlags(LinuxFsConstants.FALLOC_FL_KEEP_SIZE);

    /** Frees the range, which then reads as zeros. Needs {@link #KEEP_SIZE}. */
    public static final FallocateFlags PUNCH_HOLE =
            new FallocateFlags(LinuxFsConstants.FALLOC_FL_PUNCH_HOLE);

    /** Cuts the range out, moving the rest down. */
    public static final FallocateFlags COLLAPSE_RANGE =
            new FallocateFlags(LinuxFsConstants.FALLOC_FL_COLLAPSE_RANGE);

    /** Makes the range read as zeros, and keeps it reserved. */
    public static final FallocateFlags ZERO_RANGE =
            new FallocateFlags(LinuxFsConstants.FALLOC_FL_ZERO_RANGE);

    /** Puts a hole in, moving the rest up. */
    public static final FallocateFlags INSERT_RANGE =
            new FallocateFlags(LinuxFsConstants.FALLOC_FL_INSERT_RANGE);

    /** Gives the range storage of its own, where a reflink shares it. */
    public static final FallocateFlags UNSHARE_RANGE =
            new FallocateFlags(LinuxFsConstants.FALLOC_FL_UNSHARE_RANGE);

    private FallocateFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static FallocateFlags ofBits(int bits) {
        return new FallocateFlags(bits);
    }

    @Override
    protected FallocateFlags with(int bits) {
        return new FallocateFlags(bits);
    }
}
