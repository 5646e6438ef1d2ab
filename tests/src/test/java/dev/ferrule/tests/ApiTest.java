package dev.ferrule.tests;

import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.linux.raw.Syscall;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.raw.Abi;
import dev.ferrule.testing.CallTable;
import dev.ferrule.testing.Jvm;
import java.io.InputStream;
import java.lang.classfile.Attributes;
import java.lang.classfile.ClassFile;
import java.lang.reflect.AccessFlag;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Rules that hold for all that is exported. */
class ApiTest {
    @Test
    void noTypeSharesItsNameWithOneOfJavaBase() throws Exception {
        Module base = Object.class.getModule();
        List<String> packages = base.getPackages().stream().filter(base::isExported).toList();

        assertThat(Jars.exportedTypes())
                .hasSizeGreaterThan(30)
                .filteredOn(type -> !type.isMemberClass())
                .allSatisfy(type ->
                        assertThat(
                                        packages.stream()
                                                .map(name ->
                                                        Class.forName(
                                                                base,
                                                                name + "." + type.getSimpleName())))
                                .noneMatch(twin ->
                                        twin != null && Modifier.isPublic(twin.getModifiers())));
    }

    @Test
    void noTwoTypesShareAName() throws Exception {
        assertThat(Jars.exportedTypes())
                .filteredOn(type -> !type.isMemberClass())
                .map(Class::getSimpleName)
                .doesNotHaveDuplicates();
    }

    @Test
    void onlyConstantsThatEveryPlatformSharesAreCompiledIntoCallers() throws Exception {
        List<String> constants = new ArrayList<>();
        for (Class<?> type : Jars.exportedTypes()) {
            try (InputStream file =
                    type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
                ClassFile.of().parse(file.readAllBytes()).fields().stream()
                        .filter(field ->
                                field.flags().has(AccessFlag.PUBLIC)
                                        && field.findAttribute(Attributes.constantValue())
                                                .isPresent())
                        .forEach(field ->
                                constants.add(type.getSimpleName() + "." + field.fieldName()));
            }
        }

        // A file system's magic number is the same on every CPU; the others are Ferrule's own.
        assertThat(constants)
                .filteredOn(name -> !name.startsWith("StatFs."))
                .containsExactlyInAnyOrder(
                        "Io.WOULD_BLOCK",
                        "Fs.UNCHANGED",
                        "Users.UNCHANGED",
                        "Rlimit.UNLIMITED",
                        "Statx.SIZE",
                        "IoUring.CURRENT_OFFSET",
                        "LinuxIo.CURRENT_OFFSET");
    }

    @Test
    void everyMethodInTheTableOfCallsExists() throws Exception {
        Set<String> methods = Jars.exportedMethods();
        assertThat(CallTable.read(Jvm.ROOT))
                .map(CallTable.Entry::toString)
                .hasSizeGreaterThan(100)
                .allMatch(methods::contains);
    }

    @Test
    void theOtherCpuHasItsOwnLayoutsAndNumbers(@TempDir Path dir) {
        assertThat(sh(dir, Jvm.main(Facts.class, "-Dos.arch=amd64")))
                .isEqualTo("144 40000 200000 257 true");
        assertThat(sh(dir, Jvm.main(Facts.class, "-Dos.arch=aarch64")))
                .isEqualTo("128 200000 40000 56 false");
    }

    /** Makes no call, so it can be told that it is on another CPU. */
    static class Facts {
        public static void main(String[] args) {
            System.out.printf(
                    "%d %o %o %d %b%n",
                    Abi.struct("stat").orElseThrow().byteSize(),
                    OpenFlags.DIRECT.bits(),
                    OpenFlags.DIRECTORY.bits(),
                    Syscall.number("openat").orElseThrow(),
                    Syscall.number("open").isPresent());
        }
    }
}
