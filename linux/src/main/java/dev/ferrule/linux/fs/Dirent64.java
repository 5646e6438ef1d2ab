package dev.ferrule.linux.fs;

import dev.ferrule.posix.fs.FileType;

/**
 * A directory entry as {@link LinuxFs#getdents64} gives it.
 *
 * @param name its name
 * @param ino its inode number
 * @param type its kind, or {@link FileType#UNKNOWN} if the file system doesn't say
 * @param nextOffset where to seek the directory to, to go on after this entry
 */
public record Dirent64(String name, long ino, FileType type, long nextOffset) {}
