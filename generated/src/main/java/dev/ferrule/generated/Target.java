package dev.ferrule.generated;

/** The platforms that there are tables for. */
public enum Target {
    LINUX_X86_64,
    LINUX_AARCH64,
    /** Its back end speaks to the typed API in the numbers and layouts of Linux on x86-64. */
    WINDOWS_X86_64;

    private static final Target CURRENT =
            of(System.getProperty("os.name"), System.getProperty("os.arch"));

    /** Returns the platform that this JVM runs on. */
    public static Target current() {
        return CURRENT;
    }

    // An Error, because it is thrown from class initializers, which would wrap anything else.
    private static Target of(String os, String arch) {
        if (os.equals("Linux") && (arch.equals("amd64") || arch.equals("x86_64"))) {
            return LINUX_X86_64;
        }
        if (os.equals("Linux") && arch.equals("aarch64")) {
            return LINUX_AARCH64;
        }
        if (os.startsWith("Windows") && arch.equals("amd64")) {
            return WINDOWS_X86_64;
        }
        throw new UnsatisfiedLinkError(
                "Ferrule does not support "
                        + os
                        + " on "
                        + arch
                        + "; it runs on Linux, on x86-64 and aarch64, and on Windows on x86-64");
    }

    static int pick(int linuxX8664, int linuxAarch64) {
        return current() == LINUX_AARCH64 ? linuxAarch64 : linuxX8664;
    }

    static String pick(String linuxX8664, String linuxAarch64) {
        return current() == LINUX_AARCH64 ? linuxAarch64 : linuxX8664;
    }

    static long pick(long linuxX8664, long linuxAarch64) {
        return current() == LINUX_AARCH64 ? linuxAarch64 : linuxX8664;
    }

    /** Tells whether this JVM runs on Windows. */
    public static boolean isWindows() {
        return CURRENT == WINDOWS_X86_64;
    }
}
