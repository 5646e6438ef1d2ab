import org.jspecify.annotations.NullMarked;

/** What only Linux has. It needs no flag of its own for native access. */
@NullMarked
module dev.ferrule.linux {
    requires static org.jspecify;
    requires transitive dev.ferrule.posix;
    requires dev.ferrule.generated;

    exports dev.ferrule.linux.event;
    exports dev.ferrule.linux.fs;
    exports dev.ferrule.linux.io;
    exports dev.ferrule.linux.mem;
    exports dev.ferrule.linux.mount;
    exports dev.ferrule.linux.net;
    exports dev.ferrule.linux.process;
    exports dev.ferrule.linux.raw;
    exports dev.ferrule.linux.sandbox;
    exports dev.ferrule.linux.system;
    exports dev.ferrule.linux.uring;
}
