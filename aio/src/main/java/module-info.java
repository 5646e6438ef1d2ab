import org.jspecify.annotations.NullMarked;

/**
 * Completion-based I/O, and blocking-style I/O for virtual threads. It needs no flag of its own for
 * native access.
 */
@NullMarked
module dev.ferrule.aio {
    requires static org.jspecify;
    requires transitive dev.ferrule.linux;
    requires dev.ferrule.generated;

    exports dev.ferrule.aio;
}
