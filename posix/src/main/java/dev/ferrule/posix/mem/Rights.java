package dev.ferrule.posix.mem;

import java.util.Collection;
import java.util.Collections;
import java.util.NavigableMap;
import java.util.TreeMap;

/** What Java may do with each part of a mapping. */
final class Rights {
    /** In rising order. */
    enum Right {
        NONE,
        READ,
        WRITE;

        static Right of(Protection protection) {
            return protection.contains(Protection.WRITE)
                    ? WRITE
                    : protection.contains(Protection.READ) ? READ : NONE;
        }
    }

    /** Each holds from its key to the next. */
    private final NavigableMap<Long, Right> from = new TreeMap<>();

    Rights(Right all) {
        from.put(0L, all);
    }

    Right least(long start, long end) {
        return Collections.min(within(start, end));
    }

    Right most(long start, long end) {
        return Collections.max(within(start, end));
    }

    private Collection<Right> within(long start, long end) {
        return from.subMap(from.floorKey(start), true, Math.max(start, end - 1), true).values();
    }

    void set(long start, long end, Right right) {
        Right after = from.floorEntry(end).getValue();
        from.subMap(start, end).clear();
        from.put(start, right);
        from.put(end, after);
    }

    /** Forgets what lies past an end, so that the last page's right goes on from there. */
    void cut(long end) {
        from.tailMap(end).clear();
    }
}
