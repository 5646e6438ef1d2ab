package dev.ferrule.posix.fs;

import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.ENOENT;

import dev.ferrule.generated.Target;
import dev.ferrule.posix.ErrnoException;

/**
 * A path as a directory and one name in it, so that several calls can act on that directory through
 * one descriptor.
 *
 * @param hadSlash whether slashes followed the name
 */
record SplitPath(String parent, String name, boolean hadSlash) {
    /** Refuses a path that ends in no name of its own, as {@code /} and {@code a/..} do. */
    static SplitPath of(String call, String path) throws ErrnoException {
        // On Windows a backslash separates too, and a name may follow a drive directly.
        String slashed = Target.isWindows() ? path.replace('\\', '/') : path;
        int drive = Target.isWindows() && path.startsWith(":", 1) ? 2 : 0;
        int end = path.length();
        while (end > drive && slashed.charAt(end - 1) == '/') {
            end--;
        }
        int start = Math.max(drive, slashed.lastIndexOf('/', end - 1) + 1);
        String name = path.substring(start, end);
        if (name.isEmpty() || name.equals(".") || name.equals("..") || path.indexOf(0) >= 0) {
            throw ErrnoException.of(call, path.isEmpty() ? ENOENT : EINVAL, path);
        }
        return new SplitPath(path.substring(0, start), name, end < path.length());
    }

    String parentOrDot() {
        return parent.isEmpty() ? "." : parent;
    }
}
