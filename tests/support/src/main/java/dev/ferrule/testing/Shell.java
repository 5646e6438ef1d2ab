package dev.ferrule.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * Runs the standard tools, in the C locale, with the umask 022 and no signal ignored. {@code
 * $FERRULE} is the launcher.
 */
public final class Shell {
    private static final Duration LONGEST = Duration.ofMinutes(4);

    private Shell() {}

    /** Runs a bash script that must succeed, and returns its output. */
    public static String sh(Path dir, String script) {
        return run(dir, script).ok();
    }

    /** Runs a bash script up to its first failing command. */
    public static Outcome run(Path dir, String script) {
        Process process = start(dir, script);
        try {
            process.getOutputStream().close();
            Background<String> out = Background.start(() -> drain(process.getInputStream()));
            Background<String> err = Background.start(() -> drain(process.getErrorStream()));
            assertThat(process.waitFor(LONGEST)).as("the end of %s", script).isTrue();
            return new Outcome(process.exitValue(), out.join(), err.join());
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(script, e);
        } finally {
            stop(process);
        }
    }

    /** Starts a bash script. The caller must {@link #stop} it. */
    public static Process start(Path dir, String script) {
        var builder =
                new ProcessBuilder(
                        "env", "--default-signal", "bash", "-ec", "umask 022; " + script);
        builder.environment().put("LC_ALL", "C");
        builder.environment().put("LANG", "C");
        builder.environment().put("TZ", "UTC");
        builder.environment().put("FERRULE", Jvm.ROOT.resolve("ferrule").toString());
        // The JVM would announce these on standard error.
        builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
        try {
            return builder.directory(dir.toFile()).start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Returns the command line that runs a Python program. */
    public static String python(String program) {
        Needs.tool("python3");
        return "python3 -uc " + quote(program);
    }

    /** Ends a script that was started here, and its children. */
    public static void stop(Process process) {
        if (process.isAlive()) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
        process.onExit().join();
    }

    /** Wraps a script so that it runs as root of its own user and mount namespaces. */
    public static String inMountNamespace(String script) {
        Needs.userNamespaces();
        return "unshare -Urm bash -ec " + quote(script);
    }

    /** Wraps a script so that file permissions bind it, even if the tests run as root. */
    public static String unprivileged(String script) {
        return (Needs.isRoot() ? "setpriv --bounding-set=-all --inh-caps=-all " : "")
                + "bash -ec "
                + quote(script);
    }

    public static String quote(Object word) {
        return "'" + word.toString().replace("'", "'\\''") + "'";
    }

    private static String drain(InputStream stream) throws IOException {
        return new String(stream.readAllBytes(), ISO_8859_1);
    }
}
