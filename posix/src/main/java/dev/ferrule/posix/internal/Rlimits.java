package dev.ferrule.posix.internal;

import dev.ferrule.generated.ProcessConstants;
import dev.ferrule.generated.RlimitStruct;
import dev.ferrule.posix.process.Rlimit;
import java.lang.foreign.MemorySegment;

/** Converts limits to and from {@code struct rlimit}. */
public final class Rlimits {
    private Rlimits() {}

    public static MemorySegment encode(Scratch scratch, Rlimit limit) {
        MemorySegment struct = scratch.allocate(RlimitStruct.SIZE);
        RlimitStruct.rlim_cur(struct, 0, toC(limit.soft()));
        RlimitStruct.rlim_max(struct, 0, toC(limit.hard()));
        return struct;
    }

    public static Rlimit decode(MemorySegment struct) {
        return new Rlimit(
                fromC(RlimitStruct.rlim_cur(struct, 0)), fromC(RlimitStruct.rlim_max(struct, 0)));
    }

    private static long toC(long value) {
        return value == Rlimit.UNLIMITED ? ProcessConstants.RLIM_INFINITY : value;
    }

    private static long fromC(long value) {
        return value < 0 ? Rlimit.UNLIMITED : value;
    }
}
