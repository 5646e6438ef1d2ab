package dev.ferrule.generator;

import dev.ferrule.generator.SymbolList.Field;
import dev.ferrule.generator.SymbolList.Struct;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Gets a list's facts from glibc's headers for each CPU, and holds musl's against them. */
final class Survey {
    private final Clang clang;

    Survey(Clang clang) {
        this.clang = clang;
    }

    Facts of(SymbolList list) throws IOException, InterruptedException {
        Map<String, String> allMacros = new TreeMap<>();
        List<Map<String, Long>> answers = new ArrayList<>();
        for (Cpu cpu : Cpu.values()) {
            Set<String> shared = new LinkedHashSet<>();
            Set<String> glibcOnly = new LinkedHashSet<>();
            for (String pattern : list.macroPatterns) {
                Map<String, String> macros = clang.macros(cpu, list.includes, pattern);
                shared.addAll(macros.keySet());
                allMacros.putAll(macros);
            }
            list.constants.forEach(constant ->
                    (constant.inMusl() ? shared : glibcOnly).add(constant.expression()));
            list.structs.forEach(struct -> ask(struct, shared, glibcOnly));
            list.functions.forEach(f -> ask(f, f.is("glibc") ? glibcOnly : shared));
            answers.add(answer(cpu, list, shared, glibcOnly));
        }
        for (Map<String, Long> ofCpu : answers) {
            allMacros.keySet().forEach(macro -> ofCpu.putIfAbsent(macro, Facts.ABSENT));
        }
        var facts = new Facts(list, allMacros, answers);
        for (Prototype function : list.functions) {
            if (!function.is("kernel") && facts.common(Question.matchesHeader(function)) != 1) {
                throw new Failure(
                        "the headers don't declare " + function.declaration(function.name()));
            }
        }
        return facts;
    }

    private Map<String, Long> answer(
            Cpu cpu, SymbolList list, Set<String> shared, Set<String> glibcOnly)
            throws IOException, InterruptedException {
        Set<String> all = new LinkedHashSet<>(shared);
        all.addAll(glibcOnly);
        Map<String, Long> glibc = clang.evaluate(cpu, Clang.GLIBC, list.includes, List.copyOf(all));
        List<String> differences = new ArrayList<>();
        clang.evaluate(cpu, Clang.MUSL, list.includes, List.copyOf(shared))
                .forEach((question, value) -> {
                    if (!value.equals(glibc.get(question))) {
                        differences.add(
                                "%s is %d on %s but %d with glibc"
                                        .formatted(
                                                question,
                                                value,
                                                cpu.triple(Clang.MUSL),
                                                glibc.get(question)));
                    }
                });
        if (!differences.isEmpty()) {
            throw new Failure(String.join("\n", differences));
        }
        return glibc;
    }

    static void ask(Struct struct, Set<String> shared, Set<String> glibcOnly) {
        shared.add(Question.size(struct.cType()));
        (struct.fields().stream().anyMatch(Field::isNarrowerInMusl) ? glibcOnly : shared)
                .add(Question.alignment(struct));
        for (Field field : struct.fields()) {
            shared.add(Question.offset(struct, field));
            if (!field.isTail()) {
                (field.isNarrowerInMusl() ? glibcOnly : shared)
                        .add(Question.size(Question.member(struct, field)));
            }
            if (field.isScalar()) {
                // The libraries differ in sign here and there, which changes no byte.
                glibcOnly.add(Question.isSigned(Question.member(struct, field)));
            }
        }
    }

    static void ask(Prototype function, Set<String> questions) {
        if (!function.is("kernel")) {
            questions.add(Question.matchesHeader(function));
        }
        List<String> types = new ArrayList<>();
        function.parameters().forEach(parameter -> types.add(parameter.type()));
        if (!function.isVoid()) {
            types.add(function.returns());
            questions.add(Question.isSigned(function.returns()));
        }
        for (String type : types) {
            questions.add(Question.size(type));
            questions.add(Question.isPointer(type));
        }
    }
}
