package dev.ferrule.tests.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectUniqueId;

import dev.ferrule.linux.sandbox.IdMap;
import dev.ferrule.linux.sandbox.NamespaceFlags;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.testing.Proc;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.Launcher;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** The JVM in the namespaces, from inside. */
final class Inside {
    /** The variable that has the namespaces of the JVM outside. */
    static final String OUTSIDE = "FERRULE_OUTSIDE";

    static final NamespaceFlags KINDS =
            NamespaceFlags.USER
                    .or(NamespaceFlags.MOUNT)
                    .or(NamespaceFlags.PID)
                    .or(NamespaceFlags.UTS)
                    .or(NamespaceFlags.IPC)
                    .or(NamespaceFlags.NET);

    /** More ids, which only the real root can map. */
    static final IdMap OTHERS = new IdMap(1000, 100_000, 10);

    /** What a test threw, or null. */
    record Result(Throwable thrown) implements Serializable {}

    private Inside() {}

    static boolean isClaimed() {
        return System.getenv(OUTSIDE) != null;
    }

    static String namespaces() throws IOException {
        List<String> names = new ArrayList<>();
        for (String kind : List.of("user", "mnt", "pid", "uts", "ipc", "net")) {
            names.add(Files.readSymbolicLink(Path.of("/proc/self/ns", kind)).toString());
        }
        return String.join(" ", names);
    }

    /**
     * Fails unless this process shares no namespace with the JVM outside, and its root is not the
     * machine's.
     */
    static void prove() throws IOException {
        assertThat(System.getenv(OUTSIDE))
                .as("the namespaces outside")
                .matches("(\\w+:\\[\\d+] ?){6}");
        assertThat(namespaces().split(" ")).doesNotContain(System.getenv(OUTSIDE).split(" "));
        assertThat(Proc.lines("uid_map").toString()).doesNotContain("4294967295");
    }

    public static void main(String[] args) throws IOException {
        prove();
        Launcher launcher = LauncherFactory.create();
        Fd answers = Fd.adopt(3);
        Io.fcntlSetCloseOnExec(answers, true);
        for (String test; (test = IO.readln()) != null; ) {
            Result result = run(launcher, test);
            System.out.flush();
            Io.writeFully(answers, serialize(result));
        }
    }

    private static Result run(Launcher launcher, String test) {
        List<Throwable> thrown = new ArrayList<>();
        List<String> ran = new ArrayList<>();
        launcher.execute(
                LauncherDiscoveryRequestBuilder.request().selectors(selectUniqueId(test)).build(),
                new TestExecutionListener() {
                    @Override
                    public void executionFinished(TestIdentifier id, TestExecutionResult result) {
                        ran.add(id.getUniqueId());
                        result.getThrowable().ifPresent(thrown::add);
                    }
                });
        return new Result(
                !thrown.isEmpty()
                        ? thrown.getFirst()
                        : ran.contains(test)
                                ? null
                                : new AssertionError(test + " was not found inside"));
    }

    private static byte[] serialize(Result result) throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (var out = new ObjectOutputStream(bytes)) {
            out.writeObject(result);
        } catch (ObjectStreamException e) {
            var plain = new AssertionError(result.thrown().toString());
            plain.setStackTrace(result.thrown().getStackTrace());
            return serialize(new Result(plain));
        }
        return bytes.toByteArray();
    }
}
