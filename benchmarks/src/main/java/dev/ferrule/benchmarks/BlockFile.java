package dev.ferrule.benchmarks;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/**
 * A file of random blocks on the checkout's disk, which starts out cached. Their number is a power
 * of two.
 */
record BlockFile(Path path, int blocks) implements AutoCloseable {
    static final int BLOCK = 4096;

    static BlockFile create(Path root, int blocks) throws IOException {
        Path path = Files.createTempFile(root.resolve("benchmarks/target"), "blocks", "");
        byte[] block = new byte[BLOCK];
        var random = new Random(1);
        try (Fd file = Fs.open(path, OpenFlags.WRONLY)) {
            for (int i = 0; i < blocks; i++) {
                random.nextBytes(block);
                Io.writeFully(file, block);
            }
            Fs.fsync(file);
        }
        return new BlockFile(path, blocks);
    }

    static void requireWhole(int count) throws IOException {
        if (count != BLOCK) {
            throw new IOException("a read gave " + count);
        }
    }

    @Override
    public void close() throws IOException {
        Files.delete(path);
    }
}
