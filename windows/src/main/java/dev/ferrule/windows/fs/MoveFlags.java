package dev.ferrule.windows.fs;

import dev.ferrule.generated.windows.FileConstants;
import dev.ferrule.posix.Flags;

/** How {@code MoveFileExW} moves a file. */
public final class MoveFlags extends Flags<MoveFlags> {
    /** No flag. */
    public static final MoveFlags NONE = new MoveFlags(0);

    /** {@code MOVEFILE_REPLACE_EXISTING}. */
    public static final MoveFlags REPLACE_EXISTING =
            new MoveFlags(FileConstants.MOVEFILE_REPLACE_EXISTING);

    /** {@code MOVEFILE_COPY_ALLOWED}. */
    public static final MoveFlags COPY_ALLOWED = new MoveFlags(FileConstants.MOVEFILE_COPY_ALLOWED);

    /** {@code MOVEFILE_WRITE_THROUGH}. */
    public static final MoveFlags WRITE_THROUGH =
            new MoveFlags(FileConstants.MOVEFILE_WRITE_THROUGH);

    private MoveFlags(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static MoveFlags ofBits(int bits) {
        return new MoveFlags(bits);
    }

    @Override
    protected MoveFlags with(int bits) {
        return new MoveFlags(bits);
    }
}
