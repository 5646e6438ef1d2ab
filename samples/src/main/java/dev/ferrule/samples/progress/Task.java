package dev.ferrule.samples.progress;

import java.util.Locale;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * A piece of work, with a count and smaller pieces. Any thread may update it, and none waits for
 * the display.
 */
public final class Task implements AutoCloseable {
    final Queue<Task> children = new ConcurrentLinkedQueue<>();
    private final @Nullable Task parent;
    private final LongAdder count = new LongAdder();
    private final String unit;
    private volatile String name;

    Task(@Nullable Task parent, String name, String unit) {
        this.parent = parent;
        this.name = name;
        this.unit = unit;
    }

    /**
     * Adds a piece, which is shown until it is closed. Its count follows its name if it has a unit.
     */
    public Task start(String name, String unit) {
        var child = new Task(this, name, unit);
        children.add(child);
        return child;
    }

    public void rename(String name) {
        this.name = name;
    }

    public void advance(long amount) {
        count.add(amount);
    }

    String label() {
        return unit.isEmpty()
                ? name
                : String.format(Locale.ROOT, "[%,d %s] %s", count.sum(), unit, name);
    }

    @Override
    public void close() {
        if (parent != null) {
            parent.children.remove(this);
        }
    }
}
