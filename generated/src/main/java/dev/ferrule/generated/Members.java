package dev.ferrule.generated;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.StructLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Reads, writes and lays out struct members whose width depends on the target. The width is always
 * a constant, so the JIT compiler keeps only one branch.
 */
final class Members {
    record Member(long offset, MemoryLayout layout) {}

    private Members() {}

    static long signed(MemorySegment memory, long at, int size) {
        return switch (size) {
            case Long.BYTES -> memory.get(JAVA_LONG_UNALIGNED, at);
            case Integer.BYTES -> memory.get(JAVA_INT_UNALIGNED, at);
            case Short.BYTES -> memory.get(JAVA_SHORT_UNALIGNED, at);
            default -> memory.get(JAVA_BYTE, at);
        };
    }

    static long unsigned(MemorySegment memory, long at, int size) {
        return signed(memory, at, size) & (-1L >>> (Long.SIZE - Byte.SIZE * size));
    }

    static void set(MemorySegment memory, long at, int size, long value) {
        switch (size) {
            case Long.BYTES -> memory.set(JAVA_LONG_UNALIGNED, at, value);
            case Integer.BYTES -> memory.set(JAVA_INT_UNALIGNED, at, (int) value);
            case Short.BYTES -> memory.set(JAVA_SHORT_UNALIGNED, at, (short) value);
            default -> memory.set(JAVA_BYTE, at, (byte) value);
        }
    }

    static Member scalar(String name, int offset, int size) {
        MemoryLayout layout =
                switch (size) {
                    case Long.BYTES -> JAVA_LONG_UNALIGNED;
                    case Integer.BYTES -> JAVA_INT_UNALIGNED;
                    case Short.BYTES -> JAVA_SHORT_UNALIGNED;
                    default -> JAVA_BYTE;
                };
        return new Member(offset, layout.withName(name));
    }

    static Member bytes(String name, int offset, int size) {
        return new Member(offset, MemoryLayout.sequenceLayout(size, JAVA_BYTE).withName(name));
    }

    /** Members that are not listed become padding. */
    static StructLayout struct(String name, int size, int alignment, Member... members) {
        Arrays.sort(members, Comparator.comparingLong(Member::offset));
        List<MemoryLayout> layouts = new ArrayList<>();
        long end = 0;
        for (Member member : members) {
            pad(layouts, member.offset() - end);
            layouts.add(member.layout());
            end = member.offset() + member.layout().byteSize();
        }
        pad(layouts, size - end);
        return MemoryLayout.structLayout(layouts.toArray(MemoryLayout[]::new))
                .withByteAlignment(alignment)
                .withName(name);
    }

    private static void pad(List<MemoryLayout> layouts, long size) {
        if (size > 0) {
            layouts.add(MemoryLayout.paddingLayout(size));
        }
    }
}
