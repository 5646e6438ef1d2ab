package dev.ferrule.posix.process;

import dev.ferrule.generated.ProcessConstants;

/**
 * What a process is limited in: C's {@code RLIMIT_} constants. Those after {@link #AS} are Linux's.
 * Later releases may add constants.
 */
public enum Resource {
    /** Processor time, in seconds. */
    CPU(ProcessConstants.RLIMIT_CPU),
    /** The size of a file that it writes. */
    FSIZE(ProcessConstants.RLIMIT_FSIZE),
    /** The bytes of its data. */
    DATA(ProcessConstants.RLIMIT_DATA),
    /** The bytes of its first stack. */
    STACK(ProcessConstants.RLIMIT_STACK),
    /** The size of a core dump. */
    CORE(ProcessConstants.RLIMIT_CORE),
    /** One more than its highest descriptor. */
    NOFILE(ProcessConstants.RLIMIT_NOFILE),
    /** The bytes of its address space. */
    AS(ProcessConstants.RLIMIT_AS),
    /** Its resident bytes; not enforced. */
    RSS(ProcessConstants.RLIMIT_RSS),
    /** The threads of its user. */
    NPROC(ProcessConstants.RLIMIT_NPROC),
    /** The bytes that it locks. */
    MEMLOCK(ProcessConstants.RLIMIT_MEMLOCK),
    /** Its file locks; not enforced. */
    LOCKS(ProcessConstants.RLIMIT_LOCKS),
    /** The signals queued for its user. */
    SIGPENDING(ProcessConstants.RLIMIT_SIGPENDING),
    /** The bytes of its user's message queues. */
    MSGQUEUE(ProcessConstants.RLIMIT_MSGQUEUE),
    /** How far it may raise its priority: 20 less the nice value. */
    NICE(ProcessConstants.RLIMIT_NICE),
    /** Its real-time priority. */
    RTPRIO(ProcessConstants.RLIMIT_RTPRIO),
    /** The microseconds that it may run in real time without blocking. */
    RTTIME(ProcessConstants.RLIMIT_RTTIME);

    private final int code;

    Resource(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
