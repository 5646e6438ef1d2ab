package dev.ferrule.linux.raw;

import dev.ferrule.generated.SyscallNumbers;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.Map;

/** This CPU's system calls, by name and by number. */
final class SyscallTable {
    static final Map<String, Integer> NUMBERS = new HashMap<>();
    static final Map<Long, String> NAMES = new HashMap<>();

    static {
        for (Field field : SyscallNumbers.class.getFields()) {
            String name = field.getName().substring("__NR_".length());
            int number = read(field);
            if (number >= 0) {
                NUMBERS.put(name, number);
                NAMES.put((long) number, name);
            }
        }
    }

    private SyscallTable() {}

    private static int read(Field field) {
        try {
            return field.getInt(null);
        } catch (IllegalAccessException e) {
            throw new LinkageError("the generated tables are not readable", e);
        }
    }
}
