package dev.ferrule.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/**
 * Ends a run of the tests: {@code Summary ROOT [--whole]}. It prints the results by area, and after
 * a whole run fails if no test ran a method of the {@link CallTable}.
 */
public final class Summary {
    private static final class Area {
        int passed;
        int failed;
        final Map<String, Integer> skipped = new TreeMap<>();
    }

    /** Without these, whole groups of methods can't be run. */
    private static final Pattern BASICS =
            Pattern.compile("needs (user namespaces|io_uring|ptrace|Landlock|fanotify|perf).*");

    private Summary() {}

    public static void main(String[] args) throws Exception {
        Path root = Path.of(args[0]);
        Map<String, Area> areas = new TreeMap<>();
        try (Stream<Path> reports =
                Files.find(
                        root,
                        4,
                        (path, _) ->
                                path.toString().matches(".*/surefire-reports/TEST-[^/]*\\.xml"))) {
            for (Path report : reports.toList()) {
                count(report, areas);
            }
        }
        System.out.printf("%n%-20s %7s %7s %8s%n", "Area", "Passed", "Failed", "Skipped");
        areas.forEach((name, area) -> {
            System.out.printf(
                    "%-20s %7d %7d %8d%n",
                    name,
                    area.passed,
                    area.failed,
                    area.skipped.values().stream().mapToInt(Integer::intValue).sum());
            area.skipped.forEach((why, count) -> System.out.printf("%47d: %s%n", count, why));
        });
        if (args.length > 1) {
            List<String> missed = notRun(root);
            System.out.println(
                    missed.isEmpty()
                            ? "\nThe tests ran every method in docs/calls.md."
                            : "\nNo test ran: " + String.join(", ", missed));
            if (!missed.isEmpty()
                    && areas.values().stream()
                            .flatMap(area -> area.skipped.keySet().stream())
                            .noneMatch(BASICS.asMatchPredicate())) {
                System.exit(1);
            }
        }
    }

    private static void count(Path report, Map<String, Area> areas) throws Exception {
        NodeList tests =
                DocumentBuilderFactory.newInstance()
                        .newDocumentBuilder()
                        .parse(report.toFile())
                        .getElementsByTagName("testcase");
        Area area =
                areas.computeIfAbsent(
                        String.valueOf(report.getFileName())
                                .replaceAll("TEST-dev\\.ferrule\\.|\\.[A-Z].*", ""),
                        _ -> new Area());
        for (int i = 0; i < tests.getLength(); i++) {
            var test = (Element) tests.item(i);
            if (test.getElementsByTagName("skipped").item(0) instanceof Element skip) {
                String why =
                        skip.getAttribute("message").isEmpty()
                                ? skip.getTextContent()
                                : skip.getAttribute("message");
                area.skipped.merge(
                        why.strip()
                                .lines()
                                .findFirst()
                                .orElse("no reason given")
                                .replaceFirst(".*(Exception|Assumption failed): ", ""),
                        1,
                        Integer::sum);
            } else if (test.getElementsByTagName("failure").getLength()
                            + test.getElementsByTagName("error").getLength()
                    > 0) {
                area.failed++;
            } else {
                area.passed++;
            }
        }
    }

    /** Those of Windows alone are for the run under Wine. */
    private static List<String> notRun(Path root) throws IOException {
        List<String> methods = CallRecorder.methods(root);
        byte[] ran = Files.readAllBytes(CallRecorder.file(root));
        return CallTable.read(root).stream()
                .filter(entry -> !entry.platforms().equals("Windows"))
                .map(CallTable.Entry::toString)
                .distinct()
                .filter(method -> ran[methods.indexOf(method)] == 0)
                .toList();
    }
}
