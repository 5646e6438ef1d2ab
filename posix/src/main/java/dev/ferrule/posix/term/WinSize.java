package dev.ferrule.posix.term;

import java.util.List;

/**
 * The size of a terminal. A zero means that it is not known.
 *
 * @param rows its lines
 * @param columns the characters of a line
 * @param width its pixels across
 * @param height its pixels down
 */
public record WinSize(int rows, int columns, int width, int height) {
    /**
     * Checks the numbers.
     *
     * @throws IllegalArgumentException unless each is from 0 to 65535
     */
    public WinSize {
        if ((rows | columns | width | height) >>> Short.SIZE != 0) {
            throw new IllegalArgumentException(
                    "not a size: " + List.of(rows, columns, width, height));
        }
    }

    /** Makes a size in characters alone. */
    public WinSize(int rows, int columns) {
        this(rows, columns, 0, 0);
    }
}
