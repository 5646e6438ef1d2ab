package dev.ferrule.posix.fs;

import dev.ferrule.generated.FsConstants;

/** The kinds of file. Later releases may add constants, for kinds that other systems have. */
public enum FileType {
    /** A regular file. */
    REGULAR(FsConstants.S_IFREG),
    /** A directory. */
    DIRECTORY(FsConstants.S_IFDIR),
    /** A symbolic link. */
    SYMLINK(FsConstants.S_IFLNK),
    /** A pipe, named or not. */
    FIFO(FsConstants.S_IFIFO),
    /** A character device. */
    CHARACTER_DEVICE(FsConstants.S_IFCHR),
    /** A block device. */
    BLOCK_DEVICE(FsConstants.S_IFBLK),
    /** A socket. */
    SOCKET(FsConstants.S_IFSOCK),
    /** None of these, or a directory entry whose file system doesn't say. */
    UNKNOWN(0);

    private static final FileType[] ALL = values();

    private final int modeBits;

    FileType(int modeBits) {
        this.modeBits = modeBits;
    }

    /** Returns the kind that a mode's {@code S_IFMT} bits name. */
    public static FileType ofMode(int mode) {
        for (FileType type : ALL) {
            if (type.modeBits == (mode & FsConstants.S_IFMT)) {
                return type;
            }
        }
        return UNKNOWN;
    }

    /** Returns this kind's {@code S_IFMT} bits. */
    public int modeBits() {
        return modeBits;
    }
}
