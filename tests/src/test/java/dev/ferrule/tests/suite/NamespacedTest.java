package dev.ferrule.tests.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import dev.ferrule.posix.process.Processes;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

class NamespacedTest {
    @Test
    void eachKindOfEndComesBackAsAResult() {
        Needs.userNamespaces();
        List<String> ends = new ArrayList<>();
        LauncherFactory.create()
                .execute(
                        LauncherDiscoveryRequestBuilder.request()
                                .selectors(selectClass(Sample.class))
                                .build(),
                        new TestExecutionListener() {
                            @Override
                            public void executionFinished(
                                    TestIdentifier id, TestExecutionResult result) {
                                if (id.isTest()) {
                                    ends.add(
                                            result.getStatus()
                                                    + result.getThrowable()
                                                            .map(thrown ->
                                                                    " " + thrown.getMessage())
                                                            .orElse(""));
                                }
                            }
                        });
        assertThat(ends)
                .containsExactly(
                        "FAILED wrong",
                        "ABORTED needs luck",
                        "FAILED the JVM ended with Signaled[signal=SIGABRT, coreDumped=false]:\nlast words\n",
                        "SUCCESSFUL");
        assertThat(ProcessHandle.current().children()).isEmpty();
    }

    @Test
    void theProofFailsOutside() {
        assertThatThrownBy(Inside::prove).isInstanceOf(AssertionError.class);
    }

    /** Only the test above runs it. */
    @ExtendWith(Namespaced.class)
    @TestMethodOrder(MethodOrderer.MethodName.class)
    static class Sample {
        @Test
        void a() {
            throw new AssertionError("wrong");
        }

        @Test
        void b() {
            Assumptions.abort("needs luck");
        }

        @Test
        void c() throws IOException {
            Inside.prove();
            System.out.println("last words");
            Processes.abort();
        }

        @Test
        void d(@TempDir Path dir) throws IOException {
            assertThat(Proc.PID).isEqualTo(2);
            assertThat(Files.getFileStore(dir).type()).isEqualTo("tmpfs");
            assertThat(
                            Shell.sh(
                                    dir,
                                    "id -u; tail -n +3 /proc/net/dev | cut -d: -f1 | grep -c eth || :"))
                    .isEqualTo("0\n0");
        }
    }
}
