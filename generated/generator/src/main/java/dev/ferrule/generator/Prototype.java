package dev.ferrule.generator;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A C function as listed.
 *
 * @param firstVariadic the index of the first argument after the ellipsis, or -1
 */
record Prototype(
        String returns,
        String name,
        List<Parameter> parameters,
        int firstVariadic,
        List<String> marks) {
    record Parameter(String type, String name) {}

    private static final Pattern WHOLE = Pattern.compile("(.*?[ *])(\\w+)\\((.*)\\)(.*)");
    private static final Pattern PARAMETER = Pattern.compile("(\\.\\.\\. )?(.*?[ *])(\\w+)");
    private static final Set<String> MARKS =
            Set.of(
                    "once",
                    "infallible",
                    "returns-error",
                    "ambiguous",
                    "map-failed",
                    "zero-fails",
                    "resolver",
                    "pins",
                    "glibc",
                    "kernel",
                    "direct",
                    "hidden");

    static Prototype parse(String text) {
        Matcher whole = match(WHOLE, text);
        List<Parameter> parameters = new ArrayList<>();
        int firstVariadic = -1;
        if (!whole.group(3).equals("void")) {
            for (String part : whole.group(3).split(", ", -1)) {
                Matcher parameter = match(PARAMETER, part);
                if (parameter.group(1) != null) {
                    firstVariadic = parameters.size();
                }
                parameters.add(new Parameter(parameter.group(2), parameter.group(3)));
            }
        }
        List<String> marks =
                Pattern.compile(" ")
                        .splitAsStream(whole.group(4))
                        .filter(m -> !m.isEmpty())
                        .toList();
        for (String mark : marks) {
            if (!MARKS.contains(mark) && !mark.startsWith("or:")) {
                throw new Failure("unknown mark " + mark);
            }
        }
        return new Prototype(whole.group(1), whole.group(2), parameters, firstVariadic, marks);
    }

    private static Matcher match(Pattern pattern, String text) {
        Matcher matcher = pattern.matcher(text);
        if (!matcher.matches()) {
            throw new Failure("can't read '" + text + "'");
        }
        return matcher;
    }

    boolean is(String mark) {
        return marks.contains(mark);
    }

    boolean isVoid() {
        return returns.strip().equals("void");
    }

    /** The system call that takes the same arguments and stands in for a missing symbol. */
    Optional<String> syscall() {
        return is("kernel")
                ? Optional.of(name)
                : marks.stream()
                        .filter(m -> m.startsWith("or:"))
                        .map(m -> m.substring(3))
                        .findAny();
    }

    /** The declaration as a header has it, under the given name. */
    String declaration(String as) {
        String fixed =
                parameters.stream()
                        .limit(firstVariadic < 0 ? parameters.size() : firstVariadic)
                        .map(parameter -> parameter.type() + parameter.name())
                        .collect(Collectors.joining(", "));
        return "%s%s(%s%s)"
                .formatted(
                        returns,
                        as,
                        fixed.isEmpty() ? "void" : fixed,
                        firstVariadic < 0 ? "" : ", ...");
    }
}
