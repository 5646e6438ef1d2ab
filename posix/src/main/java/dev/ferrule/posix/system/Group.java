package dev.ferrule.posix.system;

import java.util.List;

/**
 * A group.
 *
 * @param name its name
 * @param password usually {@code x}
 * @param gid its id
 * @param members the users that have it as a supplementary group
 */
public record Group(String name, String password, long gid, List<String> members) {
    /** Copies the list. */
    public Group {
        members = List.copyOf(members);
    }
}
