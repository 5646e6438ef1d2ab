package dev.ferrule.tests;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ferrule.linux.fs.LinuxFs;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every public method that takes a path, in each of its forms, with good paths and bad. */
class PathFormsTest {
    private static final Set<Class<?>> FORMS =
            Set.of(String.class, Path.class, MemorySegment.class);

    @TempDir Path dir;

    /**
     * The calls on a descriptor that take another string, and the one that needs a nameless file.
     */
    private static final String NOT_BY_PATH = "(f|tryF)(get|set|remove)xattr|linkTmpfile";

    static Stream<Method> methods() {
        return Stream.of(Fs.class, LinuxFs.class)
                .flatMap(facade -> Stream.of(facade.getMethods()))
                .filter(method -> Stream.of(method.getParameterTypes()).anyMatch(FORMS::contains))
                .filter(method -> !method.getName().matches(NOT_BY_PATH))
                .sorted(Comparator.comparing(Method::toString));
    }

    static Stream<Method> stringMethods() {
        return methods().filter(method -> formOf(method) == String.class);
    }

    static Stream<Method> zMethods() {
        return methods().filter(method -> formOf(method) == MemorySegment.class);
    }

    @BeforeEach
    void fill() {
        sh(dir, PathCalls.FIXTURE);
    }

    @AfterEach
    void nothingStaysOpen() {
        assertThat(Proc.openFiles(dir)).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("methods")
    void hasItsEffect(Method method) throws Throwable {
        assertEffect(
                method,
                path ->
                        switch (formOf(method).getSimpleName()) {
                            case "String" -> path;
                            case "Path" -> Path.of(path);
                            default -> Arena.ofAuto().allocateFrom(path);
                        });
    }

    @ParameterizedTest
    @MethodSource("zMethods")
    void takesAReadOnlyHeapSegment(Method method) throws Throwable {
        assertEffect(method, path -> MemorySegment.ofArray(ascii(path + "\0junk")).asReadOnly());
    }

    @ParameterizedTest
    @MethodSource("stringMethods")
    void refusesANulAndAnOverlongPath(Method method) {
        String before = snapshot();

        assertFails(Errno.EINVAL, () -> finish(method, path -> path + "\0.png"));
        assertFails(Errno.ENAMETOOLONG, () -> finish(method, path -> "./".repeat(500_000) + path));
        assertThat(snapshot()).isEqualTo(before);
    }

    @ParameterizedTest
    @MethodSource("zMethods")
    void refusesAnUnterminatedOrClosedSegment(Method method) {
        String before = snapshot();

        // The terminator lies just outside, where a careless reader would find it.
        assertThatIllegalArgumentException()
                .isThrownBy(() ->
                        finish(
                                method,
                                path ->
                                        Arena.ofAuto()
                                                .allocateFrom(path)
                                                .asSlice(0, path.length())))
                .withMessageContaining("NUL");
        assertThatIllegalStateException()
                .isThrownBy(() ->
                        finish(
                                method,
                                path -> {
                                    try (Arena arena = Arena.ofConfined()) {
                                        return arena.allocateFrom(path);
                                    }
                                }));
        assertThat(snapshot()).isEqualTo(before);
    }

    @ParameterizedTest
    @MethodSource("methods")
    void refusesNull(Method method) {
        assertThatNullPointerException().isThrownBy(() -> finish(method, _ -> null));
    }

    private void assertEffect(Method method, Function<String, Object> form) throws Throwable {
        PathCalls.Use use = useOf(method);
        if (method.getName().contains("xattr")) {
            Needs.xattrs(dir);
            sh(dir, "setfattr -n user.a -v one f");
        } else if (method.getName().contains("chown")) {
            Needs.root();
        }
        if (use.view() != null) {
            assertThat(String.valueOf(finish(method, form))).isEqualTo(sh(dir, use.script()));
            return;
        }
        assertThat(Shell.run(dir, use.script()).status()).as("before the call").isNotZero();
        try {
            finish(method, form);
            assertThat(Shell.run(dir, use.script()).status()).as(use.script()).isZero();
        } finally {
            Fs.chdir(System.getProperty("user.dir"));
        }
    }

    /** Makes the call, and returns the view of its result. An at form gets relative paths. */
    private Object finish(Method method, Function<String, Object> form) throws Throwable {
        PathCalls.Use use = useOf(method);
        boolean relative = List.of(method.getParameterTypes()).contains(Fd.class);
        Iterator<String> paths = use.paths().iterator();
        Iterator<Object> extras = use.extras().iterator();
        List<Object> arguments = new ArrayList<>();
        try (Fd base = Fs.open(dir, RDONLY)) {
            for (Class<?> type : method.getParameterTypes()) {
                if (type == formOf(method) && paths.hasNext()) {
                    String path = paths.next();
                    arguments.add(
                            form.apply(
                                    path.startsWith("=")
                                            ? path.substring(1)
                                            : relative ? path : dir + "/" + path));
                } else {
                    arguments.add(
                            type == Fd.class
                                    ? base
                                    : type == AtFlags.class ? AtFlags.NONE : extras.next());
                }
            }
            Object result = method.invoke(null, arguments.toArray());
            return use.view() == null ? result : use.view().of(result);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    private String snapshot() {
        return sh(dir, "find . -printf '%p %y %m %s %C@\\n'");
    }

    private static Class<?> formOf(Method method) {
        return Stream.of(method.getParameterTypes())
                .filter(FORMS::contains)
                .findFirst()
                .orElseThrow();
    }

    private static PathCalls.Use useOf(Method method) {
        return PathCalls.ALL.stream()
                .filter(use -> use.covers(method))
                .findAny()
                .orElseThrow(() -> new AssertionError("PathCalls has no use of " + method));
    }
}
