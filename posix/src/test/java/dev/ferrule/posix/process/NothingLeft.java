package dev.ferrule.posix.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.testing.Background;
import dev.ferrule.testing.Proc;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a test that leaves a child, a zombie or a pidfd. */
final class NothingLeft implements AfterEachCallback {
    @Override
    public void afterEach(ExtensionContext context) {
        Background.until(() -> ProcessHandle.current().children().findAny().isEmpty());
        assertThat(Proc.openFiles("anon_inode:[pidfd]")).isEmpty();
    }
}
