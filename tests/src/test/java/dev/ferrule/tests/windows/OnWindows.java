package dev.ferrule.tests.windows;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Skips a class's tests on other systems. */
abstract class OnWindows {
    static final Duration LONG = Duration.ofSeconds(60);
    static final Duration SHORT = Duration.ofMillis(30);

    @TempDir Path dir;

    @BeforeEach
    void needsWindows() {
        assumeTrue(System.getProperty("os.name").startsWith("Windows"), "needs Windows");
    }
}
