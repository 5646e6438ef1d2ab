package dev.ferrule.posix.process;

import dev.ferrule.generated.ProcessConstants;

/** What the id names in {@link Processes#getpriority} and {@link Processes#setpriority}. */
public enum PriorityOf {
    /** A process, with all its threads. */
    PROCESS(ProcessConstants.PRIO_PROCESS),
    /** A process group. */
    GROUP(ProcessConstants.PRIO_PGRP),
    /** All processes of a user. */
    USER(ProcessConstants.PRIO_USER);

    final int code;

    PriorityOf(int code) {
        this.code = code;
    }
}
