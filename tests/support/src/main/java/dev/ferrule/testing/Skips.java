package dev.ferrule.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.junit.platform.commons.annotation.Testable;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;

/**
 * Leaves out the tests that a file lists. A line at the margin is a reason. Each indented line
 * below it is a {@code Class} or a {@code Class.method}, without the leading {@code dev.ferrule.}.
 * A line that starts with {@code #} is a comment.
 */
final class Skips implements PostDiscoveryFilter {
    private static final String PREFIX = "dev.ferrule.";

    private final Map<String, String> reasons;
    private final BiConsumer<String, String> report;

    private Skips(Map<String, String> reasons, BiConsumer<String, String> report) {
        this.reasons = reasons;
        this.report = report;
    }

    /**
     * Reads a list.
     *
     * @param report is told the name of each method that is left out, and the reason
     * @throws IllegalArgumentException if an entry has no reason, is there twice or names no test
     */
    static Skips read(Path file, BiConsumer<String, String> report) throws IOException {
        Map<String, String> reasons = new HashMap<>();
        String reason = "";
        for (String line : Files.readAllLines(file)) {
            String text = line.strip();
            if (text.isEmpty() || text.startsWith("#")) {
                continue;
            }
            if (line.startsWith(text)) {
                reason = text;
            } else if (!exists(PREFIX + text)) {
                throw new IllegalArgumentException(file + ": " + text + " names no test");
            } else if (reason.isEmpty() || reasons.put(PREFIX + text, reason) != null) {
                throw new IllegalArgumentException(file + ": " + text + " must have one reason");
            }
        }
        return new Skips(reasons, report);
    }

    private static boolean exists(String name) {
        int dot = name.lastIndexOf('.');
        boolean whole = Character.isUpperCase(name.charAt(dot + 1));
        try {
            Class<?> type =
                    Class.forName(
                            whole ? name : name.substring(0, dot),
                            false,
                            Skips.class.getClassLoader());
            return Arrays.stream(type.getDeclaredMethods())
                    .filter(method -> whole || method.getName().equals(name.substring(dot + 1)))
                    .anyMatch(method -> AnnotationSupport.isAnnotated(method, Testable.class));
        } catch (ClassNotFoundException e) {
            return false;
        }
    }

    @Override
    public FilterResult apply(TestDescriptor test) {
        if (test.getSource().orElse(null) instanceof MethodSource method) {
            String suffix = "." + method.getMethodName();
            String reason =
                    reasons.getOrDefault(
                            method.getClassName() + suffix, reasons.get(method.getClassName()));
            if (reason != null) {
                report.accept(method.getJavaClass().getSimpleName() + suffix, reason);
                return FilterResult.excluded(reason);
            }
        }
        return FilterResult.included(null);
    }
}
