package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** The {@code RENAME_} flags of {@code renameat2}. */
public final class RenameFlags extends Flags<RenameFlags> {
    /** No flag. */
    public static final RenameFlags NONE = new RenameFlags(0);

    /** Fails if anything is at the new name. */
    public static final RenameFlags NOREPLACE = new RenameFlags(LinuxFsConstants.RENAME_NOREPLACE);

    /** Swaps the two names. */
    public static final RenameFlags EXCHANGE = new RenameFlags(LinuxFsConstants.RENAME_EXCHANGE);

    /** Leaves an overlay's whiteout at the old name. */
    public static final RenameFlags WHITEOUT = new RenameFlags(LinuxFsConstants.RENAME_WHITEOUT);

    private RenameFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static RenameFlags ofBits(int bits) {
        return new RenameFlags(bits);
    }

    @Override
    protected RenameFlags with(int bits) {
        return new RenameFlags(bits);
    }
}
