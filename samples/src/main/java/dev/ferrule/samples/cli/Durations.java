package dev.ferrule.samples.cli;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads times from a command line. */
public final class Durations {
    private static final Pattern DURATION =
            Pattern.compile("(\\d{1,9}(?:\\.\\d*)?|\\.\\d+)(ms|s|m|h|d|)");

    private Durations() {}

    public static Duration parse(String text) {
        Matcher match = DURATION.matcher(text);
        if (!match.matches()) {
            throw new IllegalArgumentException(
                    "'" + text + "' is not a time such as 500ms, 2s or 5m");
        }
        long unit =
                switch (match.group(2)) {
                    case "ms" -> 1;
                    case "m" -> 60_000;
                    case "h" -> 3_600_000;
                    case "d" -> 86_400_000;
                    default -> 1000;
                };
        return Duration.ofMillis((long) Math.ceil(Double.parseDouble(match.group(1)) * unit));
    }
}
