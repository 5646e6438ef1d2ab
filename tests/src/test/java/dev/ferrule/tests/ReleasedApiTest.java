package dev.ferrule.tests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.testing.Jvm;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What is exported can only grow. {@code tests/api.txt} is the record of it. */
class ReleasedApiTest {
    private static final Path RECORD = Jvm.ROOT.resolve("tests/api.txt");

    @Test
    void nothingIsTakenBackAndAllIsOnRecord() throws Exception {
        List<String> present = new ArrayList<>();
        for (Class<?> type :
                Jars.exportedTypes().stream()
                        .sorted(Comparator.comparing(Class::getName))
                        .toList()) {
            present.addAll(describe(type));
        }
        Path fresh = Files.write(Jvm.ROOT.resolve("tests/target/api.txt"), present);
        Set<String> recorded = qualified(Files.readAllLines(RECORD));

        assertThat(without(recorded, qualified(present)))
                .as("what was released, and is gone or changed")
                .isEmpty();
        assertThat(without(qualified(present), recorded))
                .as("what is new: if it is meant to stay, copy %s to %s", fresh, RECORD)
                .isEmpty();
    }

    private static List<String> without(Set<String> all, Set<String> some) {
        return all.stream().filter(line -> !some.contains(line)).sorted().toList();
    }

    /** Puts the type before each of the indented lines that follow it. */
    private static Set<String> qualified(List<String> lines) {
        Set<String> entries = new HashSet<>();
        String type = "";
        for (String line : lines) {
            type = line.startsWith(" ") ? type : line;
            entries.add(line.startsWith(" ") ? type + line : line);
        }
        return entries;
    }

    private static List<String> describe(Class<?> type) {
        List<String> facts = new ArrayList<>();
        Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()),
                        Stream.of(type.getGenericInterfaces()))
                .filter(parent -> parent != Object.class)
                .forEach(parent -> facts.add("is " + parent.getTypeName()));
        // A new case would break a user's switch or pattern.
        if (type.isSealed() && Stream.of(type.getPermittedSubclasses()).allMatch(Class::isRecord)) {
            facts.add("permits " + names(type.getPermittedSubclasses()));
        }
        if (type.isRecord()) {
            facts.add(
                    "record "
                            + Stream.of(type.getRecordComponents())
                                    .map(component -> component.getName())
                                    .toList());
        }
        Stream.<Member[]>of(type.getFields(), type.getConstructors(), type.getMethods())
                .flatMap(Stream::of)
                .filter(member ->
                        !member.isSynthetic()
                                && isOwn(member, type)
                                && !member.getName()
                                        .matches("equals|hashCode|toString|values|valueOf"))
                .forEach(member -> facts.add(describe(member)));
        return Stream.concat(
                        Stream.of(type.getName()),
                        facts.stream()
                                .map(fact ->
                                        "  " + fact.replaceAll("\\b([a-z]\\w*\\.)+(?=[A-Z])", ""))
                                .sorted())
                .toList();
    }

    private static boolean isOwn(Member member, Class<?> type) {
        return member.getDeclaringClass() == type
                || !Modifier.isPublic(member.getDeclaringClass().getModifiers());
    }

    private static String describe(Member member) {
        String prefix = Modifier.isStatic(member.getModifiers()) ? "static " : "";
        if (member instanceof Field field) {
            return prefix + field.getName() + ": " + field.getGenericType().getTypeName();
        }
        var code = (Executable) member;
        return prefix
                + (code instanceof Method ? code.getName() : "new")
                + "("
                + names(code.getGenericParameterTypes())
                + (code.isVarArgs() ? "..." : "")
                + ")"
                + (code instanceof Method method
                        ? ": " + method.getGenericReturnType().getTypeName()
                        : "")
                + (code.getExceptionTypes().length > 0
                        ? " throws " + names(code.getGenericExceptionTypes())
                        : "");
    }

    private static String names(Type[] types) {
        return Stream.of(types).map(Type::getTypeName).collect(Collectors.joining(", "));
    }
}
