package dev.ferrule.linux.system;

import dev.ferrule.generated.SandboxConstants;

/** What {@link LinuxSys#reboot} does. Later releases may add constants. */
public enum RebootCommand {
    /** Restarts. In a PID namespace, ends its init with {@code SIGHUP}. */
    RESTART(SandboxConstants.LINUX_REBOOT_CMD_RESTART),
    /** Halts. In a PID namespace, ends its init with {@code SIGINT}. */
    HALT(SandboxConstants.LINUX_REBOOT_CMD_HALT),
    /** Switches off. In a PID namespace, the same as {@link #HALT}. */
    POWER_OFF(SandboxConstants.LINUX_REBOOT_CMD_POWER_OFF),
    /** Starts a kernel that was loaded before. */
    KEXEC(SandboxConstants.LINUX_REBOOT_CMD_KEXEC),
    /** Hibernates. */
    SW_SUSPEND(SandboxConstants.LINUX_REBOOT_CMD_SW_SUSPEND),
    /** Has Ctrl-Alt-Del restart at once. */
    CAD_ON(SandboxConstants.LINUX_REBOOT_CMD_CAD_ON),
    /** Has Ctrl-Alt-Del signal init. */
    CAD_OFF(SandboxConstants.LINUX_REBOOT_CMD_CAD_OFF);

    final int code;

    RebootCommand(int code) {
        this.code = code;
    }
}
