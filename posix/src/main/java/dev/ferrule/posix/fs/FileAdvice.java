package dev.ferrule.posix.fs;

import dev.ferrule.generated.FsConstants;

/**
 * How a range of a file will be used, for {@link Fs#posixFadvise}. Later releases may add
 * constants.
 */
public enum FileAdvice {
    /** In no special way. */
    NORMAL(FsConstants.POSIX_FADV_NORMAL),
    /** At random: don't read ahead. */
    RANDOM(FsConstants.POSIX_FADV_RANDOM),
    /** In order: read further ahead. */
    SEQUENTIAL(FsConstants.POSIX_FADV_SEQUENTIAL),
    /** Soon: start reading it into the cache. */
    WILLNEED(FsConstants.POSIX_FADV_WILLNEED),
    /** Not soon: drop its clean pages from the cache. */
    DONTNEED(FsConstants.POSIX_FADV_DONTNEED),
    /** Only once. */
    NOREUSE(FsConstants.POSIX_FADV_NOREUSE);

    final int code;

    FileAdvice(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
