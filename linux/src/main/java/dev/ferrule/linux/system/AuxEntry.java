package dev.ferrule.linux.system;

import dev.ferrule.generated.LinuxProcessConstants;

/**
 * What the kernel told this program at its start: C's {@code AT_} constants. Later releases may add
 * constants.
 */
public enum AuxEntry {
    /** The size of a page. */
    PAGESZ(LinuxProcessConstants.AT_PAGESZ),
    /** What the processor can do, as bits. */
    HWCAP(LinuxProcessConstants.AT_HWCAP),
    /** More of those. */
    HWCAP2(LinuxProcessConstants.AT_HWCAP2),
    /** The clock ticks in a second. */
    CLKTCK(LinuxProcessConstants.AT_CLKTCK),
    /** 1 if the program gained privileges by starting. */
    SECURE(LinuxProcessConstants.AT_SECURE),
    /** The real user then. */
    UID(LinuxProcessConstants.AT_UID),
    /** The effective user then. */
    EUID(LinuxProcessConstants.AT_EUID),
    /** The real group then. */
    GID(LinuxProcessConstants.AT_GID),
    /** The effective group then. */
    EGID(LinuxProcessConstants.AT_EGID),
    /** The address of the program's first instruction. */
    ENTRY(LinuxProcessConstants.AT_ENTRY),
    /** The address of the dynamic linker. */
    BASE(LinuxProcessConstants.AT_BASE),
    /** The address of the vDSO. */
    SYSINFO_EHDR(LinuxProcessConstants.AT_SYSINFO_EHDR),
    /** The least size of a signal stack. */
    MINSIGSTKSZ(LinuxProcessConstants.AT_MINSIGSTKSZ);

    final int code;

    AuxEntry(int code) {
        this.code = code;
    }
}
