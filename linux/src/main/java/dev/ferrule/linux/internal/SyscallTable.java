package dev.ferrule.linux.internal;

import dev.ferrule.generated.SyscallNumbers;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The generated call numbers, by name. */
public final class SyscallTable {
    private static final String PREFIX = "__NR_";

    /** Made only if asked for, since it reads the whole table. */
    private static final class Names {
        static final Map<Long, String> BY_NUMBER =
                Stream.of(SyscallNumbers.class.getFields())
                        .filter(field -> read(field) >= 0)
                        .collect(
                                Collectors.toUnmodifiableMap(
                                        field -> (long) read(field),
                                        field -> field.getName().substring(PREFIX.length()),
                                        (first, _) -> first));
    }

    private SyscallTable() {}

    /** Returns -1 for a call that only another CPU has, and nothing for one that none has. */
    public static OptionalInt find(String name) {
        try {
            return OptionalInt.of(read(SyscallNumbers.class.getField(PREFIX + name)));
        } catch (NoSuchFieldException e) {
            return OptionalInt.empty();
        }
    }

    public static int require(String name) {
        return find(name)
                .orElseThrow(
                        () -> new IllegalArgumentException("unknown system call '" + name + "'"));
    }

    public static Optional<String> name(long number) {
        return Optional.ofNullable(Names.BY_NUMBER.get(number));
    }

    private static int read(Field field) {
        try {
            return field.getInt(null);
        } catch (IllegalAccessException e) {
            throw new LinkageError("the generated tables are not readable", e);
        }
    }
}
