package dev.ferrule.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Starts what is measured. */
final class Programs {
    static final String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();

    /** The second is for jnr-posix and JMH. */
    static final List<String> JVM_FLAGS =
            List.of("--enable-native-access=ALL-UNNAMED", "--sun-misc-unsafe-memory-access=allow");

    record Outcome(String output, double millis) {}

    private Programs() {}

    static Outcome run(ProcessBuilder program) throws IOException, InterruptedException {
        long start = System.nanoTime();
        Process process = program.redirectError(ProcessBuilder.Redirect.INHERIT).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(program.command() + " failed");
        }
        return new Outcome(output, (System.nanoTime() - start) / 1e6);
    }

    static ChainedOptionsBuilder jmh(String pattern) {
        return new OptionsBuilder()
                .include(pattern)
                .forks(1)
                .jvmArgs(JVM_FLAGS.toArray(String[]::new))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
    }
}
