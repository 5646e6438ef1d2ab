package dev.ferrule.posix.system;

import java.util.List;

/**
 * The program, or a shared library in this process.
 *
 * @param name its path; empty for the program
 * @param base what is added to the addresses in its file
 * @param segments its parts in memory
 */
public record LoadedObject(String name, long base, List<LoadedSegment> segments) {
    /** Copies the list. */
    public LoadedObject {
        segments = List.copyOf(segments);
    }
}
