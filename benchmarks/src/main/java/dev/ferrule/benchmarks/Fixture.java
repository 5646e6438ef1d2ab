package dev.ferrule.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A small file in the temporary directory, and a name beside it with nothing behind it. */
record Fixture(Path file, Path missing) implements AutoCloseable {
    static Fixture create() throws IOException {
        Path dir = Files.createTempDirectory("bench");
        return new Fixture(Files.write(dir.resolve("file"), new byte[4096]), dir.resolve("none"));
    }

    @Override
    public void close() throws IOException {
        Files.delete(file);
        Files.delete(file.resolveSibling(""));
    }
}
