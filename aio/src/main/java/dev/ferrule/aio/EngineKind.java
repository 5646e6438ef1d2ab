package dev.ferrule.aio;

import java.util.Optional;
import java.util.stream.Stream;

/**
 * What runs the operations of an {@link Aio}. The results are the same. Later releases may add
 * constants.
 */
public enum EngineKind {
    /** One io_uring, on one thread. */
    URING,
    /** epoll on one thread, and a pool of threads for files. */
    EPOLL;

    /** Returns the engine that is called {@code uring} or {@code epoll}. */
    public static Optional<EngineKind> named(String name) {
        return Stream.of(values()).filter(kind -> kind.name().equalsIgnoreCase(name)).findAny();
    }
}
