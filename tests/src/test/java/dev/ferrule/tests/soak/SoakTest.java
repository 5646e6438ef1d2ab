package dev.ferrule.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Outcome;
import dev.ferrule.testing.Shell;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The short soak, or with {@code -Dferrule.soak=SECONDS} a long one for each collector. */
class SoakTest {
    private static final int SECONDS = Integer.getInteger("ferrule.soak", 0);

    @TempDir Path dir;

    private Outcome soak(String collector, String arguments) throws Exception {
        // The heap is resident from the start. In a short run, the optimizing compiler's memory
        // would drown a leak.
        String command =
                Jvm.main(
                        Soak.class,
                        "-XX:+Use" + collector,
                        "-Xms128m -Xmx128m -XX:+AlwaysPreTouch",
                        SECONDS == 0 ? "-XX:TieredStopAtLevel=1" : "");
        Process process = Shell.start(dir, "exec " + command + " " + arguments + " 2>&1");
        try {
            String output =
                    new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            return new Outcome(process.waitFor(), output, "");
        } finally {
            Shell.stop(process);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"G1GC", "ZGC"})
    void staysFlat(String collector) throws Exception {
        String report = soak(collector, "" + SECONDS).ok();
        System.out.println(collector + ": " + report);

        assertThat(report.lines().filter(line -> line.contains(" flat: "))).hasSize(4);
        assertThat(dir).isEmptyDirectory();
    }

    @Test
    void aLeakOfEachKindIsSeen() throws Exception {
        Outcome outcome = soak("G1GC", "0 leak");

        assertThat(outcome.out())
                .contains(
                        "DESCRIPTORS grows",
                        "MAPPINGS grows",
                        "THREADS grows",
                        "RESIDENT_KIB grows");
        assertThat(outcome.status()).isEqualTo(1);
    }
}
