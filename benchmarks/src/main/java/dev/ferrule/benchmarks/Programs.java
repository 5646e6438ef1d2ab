package dev.ferrule.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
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

    /** Returns the command line for a class of the benchmarks. */
    static List<String> java(List<String> options, Class<?> program, String... arguments) {
        return Stream.of(
                        List.of(JAVA, "-Dstdout.encoding=UTF-8"),
                        options,
                        JVM_FLAGS,
                        List.of("-cp", System.getProperty("java.class.path"), program.getName()),
                        List.of(arguments))
                .flatMap(List::stream)
                .toList();
    }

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
