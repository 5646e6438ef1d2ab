package dev.ferrule.posix.io;

import dev.ferrule.generated.IoConstants;

/** What an offset of {@link Io#lseek} counts from. Later releases may add constants. */
public enum Whence {
    /** The start of the file. */
    SET(IoConstants.SEEK_SET),
    /** The current offset. */
    CUR(IoConstants.SEEK_CUR),
    /** The end of the file. */
    END(IoConstants.SEEK_END),
    /** The start, moving on to the first data at or after the offset. */
    DATA(IoConstants.SEEK_DATA),
    /** The start, moving on to the first hole at or after the offset. The end counts as one. */
    HOLE(IoConstants.SEEK_HOLE);

    final int code;

    Whence(int code) {
        this.code = code;
    }
}
