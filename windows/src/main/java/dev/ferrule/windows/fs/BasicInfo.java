package dev.ferrule.windows.fs;

import java.time.Instant;

/** {@code FILE_BASIC_INFO}: a file's times and attributes. */
public record BasicInfo(
        Instant creationTime,
        Instant lastAccessTime,
        Instant lastWriteTime,
        Instant changeTime,
        FileAttributes attributes) {}
