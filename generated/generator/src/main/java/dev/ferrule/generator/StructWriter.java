package dev.ferrule.generator;

import dev.ferrule.generator.SymbolList.Field;
import dev.ferrule.generator.SymbolList.Struct;
import java.util.ArrayList;
import java.util.List;

/** Writes a class for each struct: its size, offsets, accessors and layout. */
final class StructWriter {
    private final Output output;

    StructWriter(Output output) {
        this.output = output;
    }

    void write(List<Facts> all) {
        var cases = new StringBuilder();
        for (Facts facts : all) {
            for (Struct struct : facts.list().structs) {
                String name = Output.upperCamel(struct.name()) + "Struct";
                struct(Output.TABLES, name, struct, facts);
                cases.append(
                        "            case \"%s\" -> Optional.of(%s.layout());\n"
                                .formatted(struct.name(), name));
            }
        }
        output.add(
                Output.TABLES,
                "Structs",
                """
                /** The structs, for look-up by name. */
                public final class Structs {
                    private Structs() {}

                    public static Optional<StructLayout> find(String name) {
                        return switch (name) {
                %s            default -> Optional.empty();
                        };
                    }
                }
                """
                        .formatted(cases));
    }

    void struct(String packageName, String name, Struct struct, Facts facts) {
        var members = new StringBuilder();
        List<String> layout = new ArrayList<>();
        for (Field field : struct.fields()) {
            String member = Question.member(struct, field);
            String size = field.isTail() ? "0" : facts.java("int", Question.size(member));
            members.append(
                    """

                        public static final int %1$s$OFFSET = %2$s;
                        public static final int %1$s$SIZE = %3$s;
                    """
                            .formatted(
                                    field.name(),
                                    facts.java("int", Question.offset(struct, field)),
                                    size));
            if (field.isScalar()) {
                members.append(
                        accessors(
                                field.name(), size, facts.common(Question.isSigned(member)) == 1));
            }
            layout.add(
                    "Members.%2$s(\"%1$s\", %1$s$OFFSET, %1$s$SIZE)"
                            .formatted(field.name(), field.isScalar() ? "scalar" : "bytes"));
        }
        output.add(
                packageName,
                name,
                """
                /** {@code %1$s}. Accessors take the offset at which the struct starts. */
                public final class %2$s {
                    public static final int SIZE = %3$s;
                    public static final int ALIGNMENT = %4$s;
                %5$s
                    public static StructLayout layout() {
                        return Members.struct("%6$s", SIZE, ALIGNMENT,
                                %7$s);
                    }

                    private %2$s() {}
                }
                """
                        .formatted(
                                struct.cType(),
                                name,
                                facts.java("int", Question.size(struct.cType())),
                                facts.java("int", Question.alignment(struct)),
                                members,
                                struct.name(),
                                String.join(",\n                ", layout)));
    }

    /** Names the width where the targets share it, which leaves the JIT compiler less to inline. */
    private static String accessors(String field, String size, boolean signed) {
        String getter =
                switch (size) {
                    case "8" -> "Members.int64(memory, at + %s$OFFSET)";
                    case "4" ->
                            "Members.int32(memory, at + %s$OFFSET)"
                                    + (signed ? "" : " & 0xffff_ffffL");
                    case "2" ->
                            "Members.int16(memory, at + %s$OFFSET)" + (signed ? "" : " & 0xffff");
                    case "1" -> "Members.int8(memory, at + %s$OFFSET)" + (signed ? "" : " & 0xff");
                    default ->
                            "%1$s$SIZE == 8 ? Members.int64(memory, at + %1$s$OFFSET) : Members.int32(memory, at + %1$s$OFFSET)"
                                    + (signed ? "" : " & 0xffff_ffffL");
                };
        if (!size.matches("[1248]|Target.pick\\([48](, [48])+\\)")) {
            throw new Failure("no accessor for " + field + ", whose size is " + size);
        }
        return """

            public static long %1$s(MemorySegment memory, long at) {
                return %2$s;
            }

            public static long %1$s(ByteBuffer memory, int at) {
                return %2$s;
            }

            public static void %1$s(MemorySegment memory, long at, long value) {
                Members.set(memory, at + %1$s$OFFSET, %1$s$SIZE, value);
            }
        """
                .formatted(field, getter.formatted(field));
    }
}
