package dev.ferrule.posix.io;

/** What to do with an advisory lock. */
public enum LockType {
    /** Takes a lock that others may hold too: C's {@code F_RDLCK} or {@code LOCK_SH}. */
    SHARED,
    /** Takes a lock that nobody else may hold: C's {@code F_WRLCK} or {@code LOCK_EX}. */
    EXCLUSIVE,
    /** Gives a lock up: C's {@code F_UNLCK} or {@code LOCK_UN}. */
    UNLOCK
}
