package dev.ferrule.posix.system;

/**
 * The names of the system.
 *
 * @param sysname the kernel, such as {@code Linux}
 * @param nodename the host
 * @param release the kernel's release
 * @param version the kernel's build
 * @param machine the processor, such as {@code x86_64}
 */
public record Utsname(
        String sysname, String nodename, String release, String version, String machine) {}
