package dev.ferrule.linux.process;

import dev.ferrule.generated.LinuxProcessConstants;

/** How a thread is served by the disks. */
public enum IoClass {
    /** As its nice value suggests. */
    NONE(LinuxProcessConstants.IOPRIO_CLASS_NONE),
    /** First. It takes a privilege. */
    REALTIME(LinuxProcessConstants.IOPRIO_CLASS_RT),
    /** In turn. */
    BEST_EFFORT(LinuxProcessConstants.IOPRIO_CLASS_BE),
    /** Only when nobody else wants the disk. */
    IDLE(LinuxProcessConstants.IOPRIO_CLASS_IDLE);

    final int code;

    IoClass(int code) {
        this.code = code;
    }
}
