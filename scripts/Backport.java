import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassFileVersion;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.CodeElement;
import java.lang.classfile.instruction.InvokeDynamicInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.ClassHierarchyResolver;
import java.lang.constant.ConstantDescs;
import java.lang.constant.DynamicCallSiteDesc;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Rewrites jars built for Java 25, in place, so that Java 21 runs them. It serves the tests under
 * Wine alone, since no registry has a newer runtime for Windows.
 */
final class Backport {
    /** Java 21's names for methods of {@code java.lang.foreign}, by today's name and parameters. */
    private static final Map<String, String> OLD_NAMES =
            Map.of(
                    "allocateFrom(Ljava/lang/String;)", "allocateUtf8String",
                    "allocate(Ljava/lang/foreign/MemoryLayout;J)", "allocateArray",
                    "getString(J)", "getUtf8String",
                    "setString(JLjava/lang/String;)", "setUtf8String");

    public static void main(String[] jars) throws IOException {
        List<URL> urls = new ArrayList<>();
        for (String jar : jars) {
            urls.add(Path.of(jar).toUri().toURL());
        }
        try (var loader = new URLClassLoader(urls.toArray(URL[]::new))) {
            var resolver =
                    ClassHierarchyResolver.defaultResolver()
                            .orElse(ClassHierarchyResolver.ofResourceParsing(loader))
                            .cached();
            ClassFile files = ClassFile.of(ClassFile.ClassHierarchyResolverOption.of(resolver));
            for (String jar : jars) {
                try (FileSystem zip = FileSystems.newFileSystem(Path.of(jar));
                        Stream<Path> entries = Files.walk(zip.getPath("/"))) {
                    for (Path entry : entries.filter(Backport::isClass).toList()) {
                        rewrite(files, entry);
                    }
                }
            }
        }
    }

    private static boolean isClass(Path entry) {
        return entry.toString().endsWith(".class") && !entry.startsWith("/META-INF");
    }

    private static void rewrite(ClassFile files, Path entry) throws IOException {
        var model = files.parse(Files.readAllBytes(entry));
        if (model.majorVersion() > ClassFile.JAVA_21_VERSION) {
            ClassTransform version =
                    (builder, element) ->
                            builder.with(
                                    element instanceof ClassFileVersion
                                            ? ClassFileVersion.of(ClassFile.JAVA_21_VERSION, 0)
                                            : element);
            ClassTransform calls = ClassTransform.transformingMethodBodies(Backport::rewrite);
            Files.write(entry, files.transformClass(model, version.andThen(calls)));
        }
    }

    private static void rewrite(CodeBuilder code, CodeElement element) {
        if (element instanceof InvokeInstruction call
                && call.owner().asInternalName().startsWith("java/lang/foreign/")) {
            String name = call.name().stringValue();
            String parameters = call.type().stringValue().replaceFirst("\\).*", ")");
            code.invoke(
                    call.opcode(),
                    call.owner().asSymbol(),
                    OLD_NAMES.getOrDefault(name + parameters, name),
                    call.typeSymbol(),
                    call.isInterface());
        } else if (element instanceof InvokeDynamicInstruction call
                && call.name().equalsString("typeSwitch")) {
            // Java 21 wants the selector as an Object.
            code.invokedynamic(
                    DynamicCallSiteDesc.of(
                            call.bootstrapMethod(),
                            "typeSwitch",
                            call.typeSymbol().changeParameterType(0, ConstantDescs.CD_Object),
                            call.bootstrapArgs().toArray(java.lang.constant.ConstantDesc[]::new)));
        } else {
            code.with(element);
        }
    }
}
