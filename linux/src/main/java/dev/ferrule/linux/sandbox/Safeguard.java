package dev.ferrule.linux.sandbox;

/** A part of what a {@link Sandbox} enforces. Later releases may add constants. */
public enum Safeguard {
    /**
     * Its own view of files, processes, the network and IPC, and the end of all that it started. It
     * needs user namespaces and Linux 5.12. So does a read-only path inside a writable one.
     */
    NAMESPACES,
    /**
     * Landlock on files, which also holds for a directory that it is handed. It needs ABI 3, of
     * Linux 6.2.
     */
    LANDLOCK_FILES,
    /** Landlock on TCP ports, if any were named. It needs ABI 4, of Linux 6.7. */
    LANDLOCK_PORTS,
    /**
     * No signals to the caller's process group, and no abstract sockets of others. It needs ABI 6,
     * of Linux 6.12.
     */
    LANDLOCK_SCOPES,
    /** The filter of calls. */
    SECCOMP
}
