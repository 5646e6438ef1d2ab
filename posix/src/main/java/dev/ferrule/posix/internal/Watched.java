package dev.ferrule.posix.internal;

/** One descriptor or several, whose closing ends a timed wait. */
public interface Watched {
    boolean isOpen();

    /** Has {@code wake} run when it is closed. */
    void addWaiter(Runnable wake);

    void removeWaiter(Runnable wake);
}
