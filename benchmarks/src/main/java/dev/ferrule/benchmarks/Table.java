package dev.ferrule.benchmarks;

import java.util.Arrays;
import java.util.stream.Collectors;

/** Prints a Markdown table, row by row. */
final class Table {
    private Table() {}

    static void head(String... titles) {
        row((Object[]) titles);
        System.out.println("|---".repeat(titles.length) + "|");
    }

    static void row(Object... cells) {
        System.out.println(
                Arrays.stream(cells)
                        .map(String::valueOf)
                        .collect(Collectors.joining(" | ", "| ", " |")));
    }
}
