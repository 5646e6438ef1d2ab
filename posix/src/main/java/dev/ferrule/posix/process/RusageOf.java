package dev.ferrule.posix.process;

import dev.ferrule.generated.ProcessConstants;

/** Whose use {@link Processes#getrusage} tells. */
public enum RusageOf {
    /** That of all threads of this process. */
    SELF(ProcessConstants.RUSAGE_SELF),
    /** That of the children that have ended and been waited for. */
    CHILDREN(ProcessConstants.RUSAGE_CHILDREN),
    /** That of the calling thread, which must not be a virtual one. Linux. */
    THREAD(ProcessConstants.RUSAGE_THREAD);

    final int code;

    RusageOf(int code) {
        this.code = code;
    }
}
