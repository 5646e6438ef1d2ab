package dev.ferrule.windows.fs;

import dev.ferrule.generated.windows.FileConstants;
import dev.ferrule.posix.Flags;

/** What a handle to a file may do. */
public final class AccessMask extends Flags<AccessMask> {
    /** No flag. */
    public static final AccessMask NONE = new AccessMask(0);

    /** {@code GENERIC_READ}. */
    public static final AccessMask GENERIC_READ = new AccessMask(FileConstants.GENERIC_READ);

    /** {@code GENERIC_WRITE}. */
    public static final AccessMask GENERIC_WRITE = new AccessMask(FileConstants.GENERIC_WRITE);

    /** {@code GENERIC_EXECUTE}. */
    public static final AccessMask GENERIC_EXECUTE = new AccessMask(FileConstants.GENERIC_EXECUTE);

    /** {@code DELETE}. */
    public static final AccessMask DELETE = new AccessMask(FileConstants.DELETE);

    /** {@code SYNCHRONIZE}. */
    public static final AccessMask SYNCHRONIZE = new AccessMask(FileConstants.SYNCHRONIZE);

    /** {@code READ_CONTROL}. */
    public static final AccessMask READ_CONTROL = new AccessMask(FileConstants.READ_CONTROL);

    /** {@code FILE_READ_DATA}. */
    public static final AccessMask READ_DATA = new AccessMask(FileConstants.FILE_READ_DATA);

    /** {@code FILE_WRITE_DATA}. */
    public static final AccessMask WRITE_DATA = new AccessMask(FileConstants.FILE_WRITE_DATA);

    /** {@code FILE_APPEND_DATA}. */
    public static final AccessMask APPEND_DATA = new AccessMask(FileConstants.FILE_APPEND_DATA);

    /** {@code FILE_READ_ATTRIBUTES}. */
    public static final AccessMask READ_ATTRIBUTES =
            new AccessMask(FileConstants.FILE_READ_ATTRIBUTES);

    /** {@code FILE_WRITE_ATTRIBUTES}. */
    public static final AccessMask WRITE_ATTRIBUTES =
            new AccessMask(FileConstants.FILE_WRITE_ATTRIBUTES);

    private AccessMask(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static AccessMask ofBits(int bits) {
        return new AccessMask(bits);
    }

    @Override
    protected AccessMask with(int bits) {
        return new AccessMask(bits);
    }
}
