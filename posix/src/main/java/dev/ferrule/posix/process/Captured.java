package dev.ferrule.posix.process;

import dev.ferrule.posix.PathCodec;

/** What a child wrote, and how it ended. */
public final class Captured {
    private final WaitStatus status;
    private final byte[] stdout;
    private final byte[] stderr;

    Captured(WaitStatus status, byte[] stdout, byte[] stderr) {
        this.status = status;
        this.stdout = stdout;
        this.stderr = stderr;
    }

    /** Returns how it ended. */
    public WaitStatus status() {
        return status;
    }

    /** Returns a copy of its standard output, which is empty if that was no pipe. */
    public byte[] stdout() {
        return stdout.clone();
    }

    /** As {@link #stdout}, for standard error. */
    public byte[] stderr() {
        return stderr.clone();
    }

    /** Returns its standard output as UTF-8, with other bytes escaped as in a path. */
    public String stdoutText() {
        return PathCodec.decode(stdout);
    }

    /** As {@link #stdoutText}, for standard error. */
    public String stderrText() {
        return PathCodec.decode(stderr);
    }

    @Override
    public String toString() {
        return "Captured[status="
                + status
                + ", stdout="
                + stdout.length
                + " bytes, stderr="
                + stderr.length
                + " bytes]";
    }
}
