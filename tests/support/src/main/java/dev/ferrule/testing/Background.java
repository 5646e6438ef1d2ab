package dev.ferrule.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** A task on a platform thread of its own. */
public final class Background<T> {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final FutureTask<T> task;
    private final Thread thread;

    private Background(Callable<T> work) {
        task = new FutureTask<>(work);
        thread = Thread.ofPlatform().daemon().start(task);
    }

    public static <T> Background<T> start(Callable<T> work) {
        return new Background<>(work);
    }

    /** Starts a task, and returns once the kernel shows it asleep in a system call. */
    public static <T> Background<T> blocked(Callable<T> work) {
        var self = new CompletableFuture<Path>();
        Background<T> background =
                start(() -> {
                    self.complete(Path.of("/proc/thread-self").toRealPath());
                    return work.call();
                });
        Path wchan = self.join().resolve("wchan");
        until(() -> {
            assertThat(background.isDone()).as("the call returned without blocking").isFalse();
            // The JVM's own waits, as for a class to load, are all on futexes.
            return Files.readString(wchan)
                    .matches(".*(pipe|poll|sock|unix|skb|sk_|inet|lock_inode|setlk|woken).*");
        });
        return background;
    }

    /** Waits for something that another thread or process is about to bring about. */
    public static void until(Callable<Boolean> condition) {
        long start = System.nanoTime();
        try {
            while (!condition.call()) {
                assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(PATIENCE);
                Thread.sleep(2);
            }
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }

    public Thread thread() {
        return thread;
    }

    public boolean isDone() {
        return task.isDone();
    }

    /** Returns the result, and fails the test if there is none. */
    public T join() {
        try {
            return get();
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    /** Returns the result, or throws what the task threw. */
    public T get() throws Throwable {
        try {
            return task.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }
}
