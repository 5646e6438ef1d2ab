package dev.ferrule.testing;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.lang.management.ManagementFactory;
import java.nio.file.Path;

/** Command lines for {@link Shell} that start another JVM. */
public final class Jvm {
    public static final String JAVA =
            Shell.quote(Path.of(System.getProperty("java.home"), "bin", "java"))
                    + " -XX:-UsePerfData";

    /** The checkout. */
    public static final Path ROOT = Path.of(System.getProperty("ferrule.root"));

    private Jvm() {}

    /** Runs a class of the tests. */
    public static String main(Class<?> program, String... options) {
        return String.join(
                " ",
                JAVA,
                "--enable-native-access=ALL-UNNAMED",
                Shell.quote("-Dferrule.root=" + ROOT),
                String.join(
                        " ",
                        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                                .filter(option -> option.startsWith("-javaagent:"))
                                .map(Shell::quote)
                                .toList()),
                String.join(" ", options),
                "-cp",
                Shell.quote(System.getProperty("java.class.path")),
                Shell.quote(program.getName()));
    }

    /** Runs a class of the tests under strace, which logs to the file {@code trace}. */
    public static String traced(String straceOptions, Class<?> program) {
        assumeFalse(Needs.QEMU, "strace would see the calls of qemu, and not those of the JVM");
        Needs.strace();
        return "strace -f -qq -e signal=none -o trace " + straceOptions + " " + main(program);
    }
}
