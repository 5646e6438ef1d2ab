package dev.ferrule.generator;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * What the headers say about one list.
 *
 * @param macros the text of each macro that the list's patterns matched on any target
 * @param answers for each {@link Cpu}, the value of each question
 */
record Facts(SymbolList list, Map<String, String> macros, List<Map<String, Long>> answers) {
    /** Stands for a macro that a target lacks. */
    static final long ABSENT = -1;

    List<Long> values(String question) {
        return answers.stream()
                .map(of -> Objects.requireNonNull(of.get(question), question))
                .toList();
    }

    /** The value that all targets must share. */
    long common(String question) {
        List<Long> values = values(question);
        if (values.stream().distinct().count() > 1) {
            throw new Failure(question + " differs between targets: " + values);
        }
        return values.getFirst();
    }

    /** The value in Java: a literal where the targets agree, else a choice at run time. */
    String java(String type, String question) {
        List<String> literals =
                values(question).stream().map(value -> literal(type, question, value)).toList();
        return literals.stream().distinct().count() == 1
                ? literals.getFirst()
                : literals.stream().collect(Collectors.joining(", ", "Target.pick(", ")"));
    }

    private static String literal(String type, String question, long value) {
        if (type.equals("long")) {
            return value + "L";
        }
        if (value < Integer.MIN_VALUE || value > 0xffff_ffffL) {
            throw new Failure(question + " does not fit an int");
        }
        return Integer.toString((int) value);
    }
}
