import org.jspecify.annotations.NullMarked;

/**
 * Thin wrappers over Win32, and the back end by which the portable API runs on Windows. Having this
 * module on the path is all that a portable program needs.
 */
@NullMarked
module dev.ferrule.windows {
    requires static org.jspecify;
    requires transitive dev.ferrule.posix;
    requires dev.ferrule.generated;

    provides dev.ferrule.posix.internal.Backend with
            dev.ferrule.windows.internal.WindowsBackend;
}
