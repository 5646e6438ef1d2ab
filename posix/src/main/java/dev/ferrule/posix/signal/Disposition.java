package dev.ferrule.posix.signal;

/** What a process does on a signal. */
public enum Disposition {
    /** What the system does by itself: for most signals, end the process. */
    DEFAULT,
    /** Nothing. */
    IGNORE,
    /** It runs a handler, of Ferrule, the JVM or a native library. */
    HANDLE
}
