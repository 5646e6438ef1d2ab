package dev.ferrule.samples.progress;

import dev.ferrule.posix.term.WinSize;
import java.util.ArrayList;
import java.util.List;

/** Lays a tree of tasks out for a window. */
final class Frame {
    /** From here up a character may take two columns. */
    private static final int MAYBE_WIDE = 0x1100;

    private Frame() {}

    /**
     * Leaves the last row and column free, so that nothing wraps or scrolls the first line away.
     */
    static List<String> lines(Task root, WinSize size) {
        List<String> lines = new ArrayList<>(List.of(root.label()));
        addChildren(root, "", lines);
        int columns = size.columns() == 0 ? 80 : size.columns();
        int rows = size.rows() == 0 ? 24 : size.rows();
        return lines.stream()
                .limit(Math.max(1, rows - 1))
                .map(line -> fit(line, columns - 1))
                .toList();
    }

    private static void addChildren(Task task, String indent, List<String> lines) {
        List<Task> children = List.copyOf(task.children);
        for (int i = 0; i < children.size(); i++) {
            boolean last = i == children.size() - 1;
            lines.add(indent + (last ? "`- " : "|- ") + children.get(i).label());
            addChildren(children.get(i), indent + (last ? "   " : "|  "), lines);
        }
    }

    /** A file's name may hold escape sequences, or bytes that are no text. */
    private static String fit(String line, int columns) {
        var fitted = new StringBuilder();
        int used = 0;
        for (int c : line.codePoints().toArray()) {
            boolean printable =
                    !Character.isISOControl(c) && Character.getType(c) != Character.SURROGATE;
            used += printable && c >= MAYBE_WIDE ? 2 : 1;
            if (used <= columns) {
                fitted.appendCodePoint(printable ? c : '?');
            }
        }
        return fitted.toString();
    }
}
