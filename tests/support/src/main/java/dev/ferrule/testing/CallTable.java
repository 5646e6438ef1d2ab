package dev.ferrule.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The rows of {@code docs/calls.md}. */
public final class CallTable {
    /** A method, such as {@code Fs.open}, with the C name of its row. */
    public record Entry(String call, String type, String method, String platforms) {
        @Override
        public String toString() {
            return type + "." + method;
        }
    }

    private CallTable() {}

    public static List<Entry> read(Path root) throws IOException {
        Pattern method = Pattern.compile("`([A-Z]\\w+)\\.([a-z]\\w*)`");
        return Files.readAllLines(root.resolve("docs/calls.md")).stream()
                .filter(line -> line.startsWith("| `"))
                .map(line -> line.split("\\|", -1))
                .flatMap(cells ->
                        method.matcher(cells[2])
                                .results()
                                .map(match ->
                                        new Entry(
                                                cells[2].startsWith(" `none`")
                                                                || cells[2].startsWith(" none")
                                                        ? "none"
                                                        : cells[1].replace("`", "").strip(),
                                                match.group(1),
                                                match.group(2),
                                                cells[3].strip())))
                .toList();
    }
}
