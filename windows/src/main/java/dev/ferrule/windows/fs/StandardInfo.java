package dev.ferrule.windows.fs;

/** {@code FILE_STANDARD_INFO}: a file's sizes and links. */
public record StandardInfo(
        long allocationSize,
        long endOfFile,
        long numberOfLinks,
        boolean deletePending,
        boolean directory) {}
