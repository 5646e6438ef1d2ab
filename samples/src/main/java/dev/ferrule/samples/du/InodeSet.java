package dev.ferrule.samples.du;

import dev.ferrule.samples.cli.FileId;
import java.util.HashMap;
import java.util.Map;

/** A set of files that holds a million in 16 MB, where a {@code HashSet} would take 70. */
final class InodeSet {
    private final Map<Long, OfDevice> devices = new HashMap<>();

    /** Returns whether the file is new. */
    boolean add(FileId file) {
        return devices.computeIfAbsent(file.dev(), _ -> new OfDevice()).add(file.ino());
    }

    /** Open addressing, with 0 for a free slot. */
    private static final class OfDevice {
        private long[] slots = new long[64];
        private int size;
        private boolean hasZero;

        boolean add(long ino) {
            if (ino == 0) {
                boolean isNew = !hasZero;
                hasZero = true;
                return isNew;
            }
            int slot = find(slots, ino);
            if (slots[slot] == ino) {
                return false;
            }
            slots[slot] = ino;
            if (++size > slots.length / 4 * 3) {
                grow();
            }
            return true;
        }

        private void grow() {
            long[] larger = new long[slots.length * 2];
            for (long ino : slots) {
                if (ino != 0) {
                    larger[find(larger, ino)] = ino;
                }
            }
            slots = larger;
        }

        private static int find(long[] table, long ino) {
            int slot = (int) ((ino * 0x9E3779B97F4A7C15L) >>> 32) & (table.length - 1);
            while (table[slot] != 0 && table[slot] != ino) {
                slot = (slot + 1) & (table.length - 1);
            }
            return slot;
        }
    }
}
