package dev.ferrule.windows.fs;

import dev.ferrule.generated.windows.FileConstants;
import dev.ferrule.posix.Flags;

/** The attributes of a file. */
public final class FileAttributes extends Flags<FileAttributes> {
    /** No flag. */
    public static final FileAttributes NONE = new FileAttributes(0);

    /** {@code FILE_ATTRIBUTE_READONLY}. */
    public static final FileAttributes READONLY =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_READONLY);

    /** {@code FILE_ATTRIBUTE_HIDDEN}. */
    public static final FileAttributes HIDDEN =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_HIDDEN);

    /** {@code FILE_ATTRIBUTE_SYSTEM}. */
    public static final FileAttributes SYSTEM =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_SYSTEM);

    /** {@code FILE_ATTRIBUTE_DIRECTORY}. */
    public static final FileAttributes DIRECTORY =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_DIRECTORY);

    /** {@code FILE_ATTRIBUTE_ARCHIVE}. */
    public static final FileAttributes ARCHIVE =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_ARCHIVE);

    /** {@code FILE_ATTRIBUTE_NORMAL}. */
    public static final FileAttributes NORMAL =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_NORMAL);

    /** {@code FILE_ATTRIBUTE_TEMPORARY}. */
    public static final FileAttributes TEMPORARY =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_TEMPORARY);

    /** {@code FILE_ATTRIBUTE_SPARSE_FILE}. */
    public static final FileAttributes SPARSE_FILE =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_SPARSE_FILE);

    /** {@code FILE_ATTRIBUTE_REPARSE_POINT}. */
    public static final FileAttributes REPARSE_POINT =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_REPARSE_POINT);

    /** {@code FILE_ATTRIBUTE_COMPRESSED}. */
    public static final FileAttributes COMPRESSED =
            new FileAttributes(FileConstants.FILE_ATTRIBUTE_COMPRESSED);

    private FileAttributes(int bits) {
        super(bits);
    }

    /** Returns the flags that have these bits. */
    public static FileAttributes ofBits(int bits) {
        return new FileAttributes(bits);
    }

    @Override
    protected FileAttributes with(int bits) {
        return new FileAttributes(bits);
    }
}
