package dev.ferrule.samples.cli;

import dev.ferrule.posix.fs.Stat;

/** What makes a file the same file under any name. */
public record FileId(long dev, long ino) {
    public static FileId of(Stat stat) {
        return new FileId(stat.dev(), stat.ino());
    }
}
