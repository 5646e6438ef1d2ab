package dev.ferrule.posix.fs;

import dev.ferrule.generated.StatvfsStruct;
import java.lang.foreign.MemorySegment;

/** A file system's size and limits at one moment: {@code struct statvfs}. */
public final class StatVfs {
    private final long bsize;
    private final long frsize;
    private final long blocks;
    private final long bfree;
    private final long bavail;
    private final long files;
    private final long ffree;
    private final long favail;
    private final long fsid;
    private final long namemax;
    private final StatVfsFlags flags;

    StatVfs(MemorySegment statvfs) {
        bsize = StatvfsStruct.f_bsize(statvfs, 0);
        frsize = StatvfsStruct.f_frsize(statvfs, 0);
        blocks = StatvfsStruct.f_blocks(statvfs, 0);
        bfree = StatvfsStruct.f_bfree(statvfs, 0);
        bavail = StatvfsStruct.f_bavail(statvfs, 0);
        files = StatvfsStruct.f_files(statvfs, 0);
        ffree = StatvfsStruct.f_ffree(statvfs, 0);
        favail = StatvfsStruct.f_favail(statvfs, 0);
        fsid = StatvfsStruct.f_fsid(statvfs, 0);
        namemax = StatvfsStruct.f_namemax(statvfs, 0);
        flags = StatVfsFlags.ofBits((int) StatvfsStruct.f_flag(statvfs, 0));
    }

    /** Returns the size of read and write that the file system prefers. */
    public long bsize() {
        return bsize;
    }

    /** Returns the size of a block: the unit of the three counts of blocks. */
    public long frsize() {
        return frsize;
    }

    /** Returns the number of blocks. */
    public long blocks() {
        return blocks;
    }

    /** Returns the number of free blocks. */
    public long bfree() {
        return bfree;
    }

    /** Returns the number of blocks free to an ordinary user. */
    public long bavail() {
        return bavail;
    }

    /** Returns the number of inodes. */
    public long files() {
        return files;
    }

    /** Returns the number of free inodes. */
    public long ffree() {
        return ffree;
    }

    /** Returns the number of inodes free to an ordinary user. */
    public long favail() {
        return favail;
    }

    /** Returns the file system's id. */
    public long fsid() {
        return fsid;
    }

    /** Returns the most bytes in a name. */
    public long namemax() {
        return namemax;
    }

    /** Returns how it is mounted. */
    public StatVfsFlags flags() {
        return flags;
    }

    @Override
    public String toString() {
        return "StatVfs[frsize="
                + frsize
                + ", blocks="
                + blocks
                + ", bavail="
                + bavail
                + ", files="
                + files
                + ", favail="
                + favail
                + ", flags="
                + flags
                + "]";
    }
}
