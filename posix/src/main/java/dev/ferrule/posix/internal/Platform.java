package dev.ferrule.posix.internal;

import dev.ferrule.generated.Target;

/** Chooses the back end, once. */
public final class Platform {
    /** A constant, so that the JIT compiler calls its methods directly. */
    public static final Backend OS =
            switch (Target.current()) {
                case LINUX_X86_64, LINUX_AARCH64 -> new LinuxBackend();
            };

    private Platform() {}
}
