package dev.ferrule.posix.system;

/**
 * A user.
 *
 * @param name its name
 * @param password usually {@code x}, for one that is kept elsewhere
 * @param uid its id
 * @param gid its first group
 * @param gecos its full name and the like
 * @param home its directory
 * @param shell its shell
 */
public record Passwd(
        String name,
        String password,
        long uid,
        long gid,
        String gecos,
        String home,
        String shell) {}
