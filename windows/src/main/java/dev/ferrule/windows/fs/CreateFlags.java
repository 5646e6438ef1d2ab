package dev.ferrule.windows.fs;

import dev.ferrule.generated.windows.FileConstants;
import dev.ferrule.posix.Flags;

/** How {@code CreateFileW} opens a file. */
public final class CreateFlags extends Flags<CreateFlags> {
    /** No flag. */
    public static final CreateFlags NONE = new CreateFlags(0);

    /** {@code FILE_FLAG_BACKUP_SEMANTICS}. */
    public static final CreateFlags BACKUP_SEMANTICS =
            new CreateFlags(FileConstants.FILE_FLAG_BACKUP_SEMANTICS);

    /** {@code FILE_FLAG_OPEN_REPARSE_POINT}. */
    public static final CreateFlags OPEN_REPARSE_POINT =
            new CreateFlags(FileConstants.FILE_FLAG_OPEN_REPARSE_POINT);

    /** {@code FILE_FLAG_DELETE_ON_CLOSE}. */
    public static final CreateFlags DELETE_ON_CLOSE =
            new CreateFlags(FileConstants.FILE_FLAG_DELETE_ON_CLOSE);

    /** {@code FILE_FLAG_WRITE_THROUGH}. */
    public static final CreateFlags WRITE_THROUGH =
            new CreateFlags(FileConstants.FILE_FLAG_WRITE_THROUGH);

    /** {@code FILE_FLAG_NO_BUFFERING}. */
    public static final CreateFlags NO_BUFFERING =
            new CreateFlags(FileConstants.FILE_FLAG_NO_BUFFERING);

    /** {@code FILE_FLAG_SEQUENTIAL_SCAN}. */
    public static final CreateFlags SEQUENTIAL_SCAN =
            new CreateFlags(FileConstants.FILE_FLAG_SEQUENTIAL_SCAN);

    /** {@code FILE_FLAG_RANDOM_ACCESS}. */
    public static final CreateFlags RANDOM_ACCESS =
            new CreateFlags(FileConstants.FILE_FLAG_RANDOM_ACCESS);

    /** {@code FILE_FLAG_OVERLAPPED}. */
    public static final CreateFlags OVERLAPPED =
            new CreateFlags(FileConstants.FILE_FLAG_OVERLAPPED);

    private CreateFlags(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static CreateFlags ofBits(int bits) {
        return new CreateFlags(bits);
    }

    @Override
    protected CreateFlags with(int bits) {
        return new CreateFlags(bits);
    }
}
