package dev.ferrule.linux.event;

/**
 * Something that happened to a watched file.
 *
 * @param watch what {@link Inotify#addWatch} returned, or -1 for an overflow
 * @param mask what happened
 * @param cookie the same in both halves of a rename, and 0 elsewhere
 * @param name the entry of a watched directory, byte for byte as paths are; empty for the watched
 *     file itself
 */
public record InotifyEvent(int watch, InotifyMask mask, int cookie, String name) {
    /**
     * Returns whether this tells that events were lost, so that the files must be looked at afresh.
     */
    public boolean isOverflow() {
        return mask.contains(InotifyMask.Q_OVERFLOW);
    }
}
