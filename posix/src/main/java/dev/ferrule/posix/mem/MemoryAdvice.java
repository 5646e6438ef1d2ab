package dev.ferrule.posix.mem;

import dev.ferrule.generated.LinuxMemoryConstants;

/**
 * What {@link Mapping#advise} tells the kernel: C's {@code MADV_} constants. Those after {@link
 * #DONTNEED} are Linux's. Later releases may add constants.
 */
public enum MemoryAdvice {
    /** No special treatment. */
    NORMAL(LinuxMemoryConstants.MADV_NORMAL),
    /** Don't read ahead. */
    RANDOM(LinuxMemoryConstants.MADV_RANDOM),
    /** Read far ahead. */
    SEQUENTIAL(LinuxMemoryConstants.MADV_SEQUENTIAL),
    /** Read the pages in now. */
    WILLNEED(LinuxMemoryConstants.MADV_WILLNEED),
    /** Drop the pages. On Linux, what was written to a private mapping is lost. */
    DONTNEED(LinuxMemoryConstants.MADV_DONTNEED),
    /** The kernel may zero private anonymous pages until they are next written. */
    FREE(LinuxMemoryConstants.MADV_FREE),
    /** Punch a hole in the file behind a shared mapping. */
    REMOVE(LinuxMemoryConstants.MADV_REMOVE),
    /** Keep the pages from forked children. */
    DONTFORK(LinuxMemoryConstants.MADV_DONTFORK),
    /** Undoes {@link #DONTFORK}. */
    DOFORK(LinuxMemoryConstants.MADV_DOFORK),
    /** Equal pages may be merged. */
    MERGEABLE(LinuxMemoryConstants.MADV_MERGEABLE),
    /** Undoes {@link #MERGEABLE}. */
    UNMERGEABLE(LinuxMemoryConstants.MADV_UNMERGEABLE),
    /** Use transparent huge pages. */
    HUGEPAGE(LinuxMemoryConstants.MADV_HUGEPAGE),
    /** Use no transparent huge pages. */
    NOHUGEPAGE(LinuxMemoryConstants.MADV_NOHUGEPAGE),
    /** Make huge pages of the range now. */
    COLLAPSE(LinuxMemoryConstants.MADV_COLLAPSE),
    /** Leave the pages out of core dumps. */
    DONTDUMP(LinuxMemoryConstants.MADV_DONTDUMP),
    /** Undoes {@link #DONTDUMP}. */
    DODUMP(LinuxMemoryConstants.MADV_DODUMP),
    /** Reclaim these pages first. */
    COLD(LinuxMemoryConstants.MADV_COLD),
    /** Reclaim the pages now. */
    PAGEOUT(LinuxMemoryConstants.MADV_PAGEOUT),
    /** Fault the pages in for reading, and fail where touching them would. */
    POPULATE_READ(LinuxMemoryConstants.MADV_POPULATE_READ),
    /** Fault the pages in for writing, and fail where touching them would. */
    POPULATE_WRITE(LinuxMemoryConstants.MADV_POPULATE_WRITE);

    final int code;

    MemoryAdvice(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
