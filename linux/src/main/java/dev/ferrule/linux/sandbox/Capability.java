package dev.ferrule.linux.sandbox;

import dev.ferrule.generated.SandboxConstants;

/** A part of root's power, as in {@code capabilities(7)}. Later releases may add constants. */
public enum Capability {
    /** Change owners. */
    CHOWN(SandboxConstants.CAP_CHOWN),
    /** Pass over file permissions. */
    DAC_OVERRIDE(SandboxConstants.CAP_DAC_OVERRIDE),
    /** Pass over those to read and search. */
    DAC_READ_SEARCH(SandboxConstants.CAP_DAC_READ_SEARCH),
    /** Act as any file's owner. */
    FOWNER(SandboxConstants.CAP_FOWNER),
    /** Keep set-id bits. */
    FSETID(SandboxConstants.CAP_FSETID),
    /** Signal any process. */
    KILL(SandboxConstants.CAP_KILL),
    /** Change groups. */
    SETGID(SandboxConstants.CAP_SETGID),
    /** Change users. */
    SETUID(SandboxConstants.CAP_SETUID),
    /** Change the bounding set. */
    SETPCAP(SandboxConstants.CAP_SETPCAP),
    /** Make files immutable. */
    LINUX_IMMUTABLE(SandboxConstants.CAP_LINUX_IMMUTABLE),
    /** Bind low ports. */
    NET_BIND_SERVICE(SandboxConstants.CAP_NET_BIND_SERVICE),
    /** Unused. */
    NET_BROADCAST(SandboxConstants.CAP_NET_BROADCAST),
    /** Configure networks. */
    NET_ADMIN(SandboxConstants.CAP_NET_ADMIN),
    /** Use raw sockets. */
    NET_RAW(SandboxConstants.CAP_NET_RAW),
    /** Lock memory. */
    IPC_LOCK(SandboxConstants.CAP_IPC_LOCK),
    /** Pass over System V permissions. */
    IPC_OWNER(SandboxConstants.CAP_IPC_OWNER),
    /** Load modules. */
    SYS_MODULE(SandboxConstants.CAP_SYS_MODULE),
    /** Use devices directly. */
    SYS_RAWIO(SandboxConstants.CAP_SYS_RAWIO),
    /** Change the root. */
    SYS_CHROOT(SandboxConstants.CAP_SYS_CHROOT),
    /** Trace any process. */
    SYS_PTRACE(SandboxConstants.CAP_SYS_PTRACE),
    /** Switch accounting. */
    SYS_PACCT(SandboxConstants.CAP_SYS_PACCT),
    /** Mount, make namespaces, and much else. */
    SYS_ADMIN(SandboxConstants.CAP_SYS_ADMIN),
    /** Reboot. */
    SYS_BOOT(SandboxConstants.CAP_SYS_BOOT),
    /** Raise priorities. */
    SYS_NICE(SandboxConstants.CAP_SYS_NICE),
    /** Raise limits. */
    SYS_RESOURCE(SandboxConstants.CAP_SYS_RESOURCE),
    /** Set the clock. */
    SYS_TIME(SandboxConstants.CAP_SYS_TIME),
    /** Configure terminals. */
    SYS_TTY_CONFIG(SandboxConstants.CAP_SYS_TTY_CONFIG),
    /** Make devices. */
    MKNOD(SandboxConstants.CAP_MKNOD),
    /** Lease any file. */
    LEASE(SandboxConstants.CAP_LEASE),
    /** Write the audit log. */
    AUDIT_WRITE(SandboxConstants.CAP_AUDIT_WRITE),
    /** Configure auditing. */
    AUDIT_CONTROL(SandboxConstants.CAP_AUDIT_CONTROL),
    /** Give files capabilities. */
    SETFCAP(SandboxConstants.CAP_SETFCAP),
    /** Pass over mandatory access control. */
    MAC_OVERRIDE(SandboxConstants.CAP_MAC_OVERRIDE),
    /** Configure that. */
    MAC_ADMIN(SandboxConstants.CAP_MAC_ADMIN),
    /** Use the kernel's log. */
    SYSLOG(SandboxConstants.CAP_SYSLOG),
    /** Set timers that wake the machine. */
    WAKE_ALARM(SandboxConstants.CAP_WAKE_ALARM),
    /** Keep it awake. */
    BLOCK_SUSPEND(SandboxConstants.CAP_BLOCK_SUSPEND),
    /** Read the audit log. */
    AUDIT_READ(SandboxConstants.CAP_AUDIT_READ),
    /** Monitor performance. */
    PERFMON(SandboxConstants.CAP_PERFMON),
    /** Load BPF programs. */
    BPF(SandboxConstants.CAP_BPF),
    /** Checkpoint and restore processes. */
    CHECKPOINT_RESTORE(SandboxConstants.CAP_CHECKPOINT_RESTORE);

    private final int code;

    Capability(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
