package dev.ferrule.tests.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.testing.Jvm;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs each parser on the inputs that the fuzzer starts from, which include those that once broke
 * one.
 */
class ParsersTest {
    static List<String> parsers() {
        return Parsers.NAMES;
    }

    @ParameterizedTest
    @MethodSource("parsers")
    void holdsOnItsSeedsAndTheirBeginnings(String parser) throws Throwable {
        int accepted = 0;
        for (String line :
                Files.readAllLines(Jvm.ROOT.resolve("tests/src/test/resources/fuzz-seeds.txt"))) {
            if (line.startsWith(parser + " ")) {
                byte[] seed =
                        line.substring(parser.length() + 1)
                                .translateEscapes()
                                .getBytes(StandardCharsets.ISO_8859_1);
                for (int length = 0; length <= seed.length; length++) {
                    accepted += Parsers.check(parser, Arrays.copyOf(seed, length)) ? 1 : 0;
                }
            }
        }

        assertThat(accepted).isPositive();
    }
}
