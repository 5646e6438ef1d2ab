package dev.ferrule.samples.call;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** A path argument, which may stand for a bad pointer. */
record PathWord(String text) {
    boolean isBadPointer() {
        return text.equals("NULL") || text.equals("DEADCODE");
    }

    /** Returns it for a raw call. */
    MemorySegment pointer() throws ErrnoException {
        return switch (text) {
            case "NULL" -> MemorySegment.NULL;
            case "DEADCODE" -> MemorySegment.ofAddress(0xdeadc0deL);
            default -> PathCodec.toPosixPath(text, Arena.ofAuto());
        };
    }
}
