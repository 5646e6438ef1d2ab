package dev.ferrule.linux.internal;

import dev.ferrule.generated.OpenHowStruct;
import dev.ferrule.linux.fs.ResolveFlags;
import dev.ferrule.posix.io.OpenFlags;
import java.lang.foreign.MemorySegment;

/** Fills a zeroed {@code struct open_how}. */
public final class OpenHow {
    private OpenHow() {}

    public static void write(MemorySegment how, OpenFlags flags, int mode, ResolveFlags resolve) {
        OpenHowStruct.flags(how, 0, Integer.toUnsignedLong(flags.or(OpenFlags.CLOEXEC).bits()));
        // Unlike openat, the kernel refuses a mode that it has no use for.
        OpenHowStruct.mode(
                how,
                0,
                flags.contains(OpenFlags.CREAT) || flags.contains(OpenFlags.TMPFILE) ? mode : 0);
        OpenHowStruct.resolve(how, 0, Integer.toUnsignedLong(resolve.bits()));
    }
}
