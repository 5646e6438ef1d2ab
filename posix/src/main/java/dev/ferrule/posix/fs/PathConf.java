package dev.ferrule.posix.fs;

import dev.ferrule.generated.FsConstants;

/**
 * The limits and options of {@code pathconf(3)}, without their {@code _PC_}. Later releases may add
 * constants.
 */
public enum PathConf {
    /** The most hard links to a file. */
    LINK_MAX(FsConstants._PC_LINK_MAX),
    /** The longest line of a terminal. */
    MAX_CANON(FsConstants._PC_MAX_CANON),
    /** The size of a terminal's input queue. */
    MAX_INPUT(FsConstants._PC_MAX_INPUT),
    /** The most bytes in a name. */
    NAME_MAX(FsConstants._PC_NAME_MAX),
    /** The most bytes in a path, with its NUL. */
    PATH_MAX(FsConstants._PC_PATH_MAX),
    /** The longest write to a pipe that is never interleaved. */
    PIPE_BUF(FsConstants._PC_PIPE_BUF),
    /** Whether giving a file away takes a privilege. */
    CHOWN_RESTRICTED(FsConstants._PC_CHOWN_RESTRICTED),
    /** Whether a name that is too long is refused. */
    NO_TRUNC(FsConstants._PC_NO_TRUNC),
    /** The value that turns a terminal's special character off. */
    VDISABLE(FsConstants._PC_VDISABLE),
    /** Whether synchronized I/O is supported. */
    SYNC_IO(FsConstants._PC_SYNC_IO),
    /** Whether asynchronous I/O is supported. */
    ASYNC_IO(FsConstants._PC_ASYNC_IO),
    /** Whether prioritized I/O is supported. */
    PRIO_IO(FsConstants._PC_PRIO_IO),
    /** The bits of a signed number that holds any file size. */
    FILESIZEBITS(FsConstants._PC_FILESIZEBITS),
    /** The recommended step between transfer sizes. */
    REC_INCR_XFER_SIZE(FsConstants._PC_REC_INCR_XFER_SIZE),
    /** The largest recommended transfer. */
    REC_MAX_XFER_SIZE(FsConstants._PC_REC_MAX_XFER_SIZE),
    /** The smallest recommended transfer. */
    REC_MIN_XFER_SIZE(FsConstants._PC_REC_MIN_XFER_SIZE),
    /** The recommended alignment of a buffer. */
    REC_XFER_ALIGN(FsConstants._PC_REC_XFER_ALIGN),
    /** The least storage given to any part of a file. */
    ALLOC_SIZE_MIN(FsConstants._PC_ALLOC_SIZE_MIN),
    /** The most bytes in a symbolic link. */
    SYMLINK_MAX(FsConstants._PC_SYMLINK_MAX),
    /** Whether symbolic links are supported: {@code _PC_2_SYMLINKS}. */
    POSIX2_SYMLINKS(FsConstants._PC_2_SYMLINKS);

    final int code;

    PathConf(int code) {
        this.code = code;
    }
}
