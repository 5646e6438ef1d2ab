package dev.ferrule.posix.net;

import dev.ferrule.posix.PathCodec;
import java.nio.file.Path;
import java.util.Objects;

/**
 * The address of a Unix socket. Its text stands for bytes as that of a path does. A call refuses
 * one that doesn't fit with {@code ENAMETOOLONG}.
 */
public sealed interface UnixSockAddr extends SockAddr {
    /** Returns the address of a socket file. */
    static Named of(String path) {
        return new Named(path);
    }

    /** As {@link #of(String)}, for a {@link Path}. */
    static Named of(Path path) {
        return new Named(PathCodec.fromPath(path));
    }

    @Override
    default AddressFamily family() {
        return AddressFamily.UNIX;
    }

    /**
     * A socket file, which stays after the socket is closed.
     *
     * @param path up to 108 bytes on Linux
     */
    record Named(String path) implements UnixSockAddr {
        /** Refuses null. */
        public Named {
            Objects.requireNonNull(path);
        }

        @Override
        public String toString() {
            return path;
        }
    }

    /**
     * A name in Linux's abstract namespace, which goes with the socket. It prints after an
     * {@code @}.
     *
     * @param name up to 107 bytes, without the leading NUL; it may have others
     */
    record Abstract(String name) implements UnixSockAddr {
        /** Refuses null. */
        public Abstract {
            Objects.requireNonNull(name);
        }

        @Override
        public String toString() {
            return "@" + name;
        }
    }

    /** That of a socket that is not bound. Binding to it has Linux pick an abstract name. */
    record Unnamed() implements UnixSockAddr {
        @Override
        public String toString() {
            return "(unnamed)";
        }
    }
}
