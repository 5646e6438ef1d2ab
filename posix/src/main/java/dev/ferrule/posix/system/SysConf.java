package dev.ferrule.posix.system;

import dev.ferrule.generated.SystemConstants;

/**
 * A limit or count that {@link Sys#sysconf} tells: C's {@code _SC_} constants. Later releases may
 * add constants.
 */
public enum SysConf {
    /** The bytes of a program's arguments and environment. */
    ARG_MAX(SystemConstants._SC_ARG_MAX),
    /** The processes of a user. */
    CHILD_MAX(SystemConstants._SC_CHILD_MAX),
    /** The clock ticks in a second. */
    CLK_TCK(SystemConstants._SC_CLK_TCK),
    /** The supplementary groups of a process. */
    NGROUPS_MAX(SystemConstants._SC_NGROUPS_MAX),
    /** The descriptors of a process. */
    OPEN_MAX(SystemConstants._SC_OPEN_MAX),
    /** The bytes of a page. */
    PAGESIZE(SystemConstants._SC_PAGESIZE),
    /** The buffers of a vectored call. */
    IOV_MAX(SystemConstants._SC_IOV_MAX),
    /** The symbolic links in a path. */
    SYMLOOP_MAX(SystemConstants._SC_SYMLOOP_MAX),
    /** The bytes of a host name. */
    HOST_NAME_MAX(SystemConstants._SC_HOST_NAME_MAX),
    /** The bytes of a user's name. */
    LOGIN_NAME_MAX(SystemConstants._SC_LOGIN_NAME_MAX),
    /** The bytes of a terminal's name. */
    TTY_NAME_MAX(SystemConstants._SC_TTY_NAME_MAX),
    /** The bytes of a line that the standard tools must take. */
    LINE_MAX(SystemConstants._SC_LINE_MAX),
    /** The processors that there are. */
    NPROCESSORS_CONF(SystemConstants._SC_NPROCESSORS_CONF),
    /** The processors that run. */
    NPROCESSORS_ONLN(SystemConstants._SC_NPROCESSORS_ONLN),
    /** The pages of memory. */
    PHYS_PAGES(SystemConstants._SC_PHYS_PAGES),
    /** The free pages of memory. */
    AVPHYS_PAGES(SystemConstants._SC_AVPHYS_PAGES),
    /** The year and month of the POSIX standard. */
    VERSION(SystemConstants._SC_VERSION);

    final int code;

    SysConf(int code) {
        this.code = code;
    }
}
