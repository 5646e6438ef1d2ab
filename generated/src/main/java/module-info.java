import org.jspecify.annotations.NullMarked;

/** What each platform's headers say. Only Ferrule's own modules can read it. */
@NullMarked
module dev.ferrule.generated {
    requires static org.jspecify;

    exports dev.ferrule.generated to
            dev.ferrule.posix,
            dev.ferrule.linux,
            dev.ferrule.windows,
            dev.ferrule.aio;
    exports dev.ferrule.generated.windows to
            dev.ferrule.windows;
}
