import org.jspecify.annotations.NullMarked;

/** The {@code ferrule} command and the examples. They use the public API alone. */
@NullMarked
module dev.ferrule.samples {
    requires static org.jspecify;
    requires dev.ferrule.aio;
    requires info.picocli;

    opens dev.ferrule.samples to
            info.picocli;
    opens dev.ferrule.samples.cp to
            info.picocli;
    opens dev.ferrule.samples.doctor to
            info.picocli;
    opens dev.ferrule.samples.du to
            info.picocli;
    opens dev.ferrule.samples.echo to
            info.picocli;
    opens dev.ferrule.samples.iobench to
            info.picocli;
    opens dev.ferrule.samples.run to
            info.picocli;
    opens dev.ferrule.samples.trace to
            info.picocli;
    opens dev.ferrule.samples.watch to
            info.picocli;
}
