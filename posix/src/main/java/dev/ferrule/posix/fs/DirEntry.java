package dev.ferrule.posix.fs;

/** A name in a directory. */
public final class DirEntry {
    private final String name;
    private final long ino;
    private final FileType type;

    DirEntry(String name, long ino, FileType type) {
        this.name = name;
        this.ino = ino;
        this.type = type;
    }

    /** Returns the name, which opens this file whatever its bytes. */
    public String name() {
        return name;
    }

    /** Returns the inode number. At a mount point it is that of the directory underneath. */
    public long ino() {
        return ino;
    }

    /** Returns the kind of file, or {@link FileType#UNKNOWN} if only {@code lstat} can tell. */
    public FileType type() {
        return type;
    }

    @Override
    public String toString() {
        return "DirEntry[name="
                + name
                + ", ino="
                + Long.toUnsignedString(ino)
                + ", type="
                + type
                + "]";
    }
}
