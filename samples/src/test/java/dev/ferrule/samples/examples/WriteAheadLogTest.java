package dev.ferrule.samples.examples;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WriteAheadLogTest {
    @TempDir Path dir;

    @BeforeEach
    void needsDirectIo() {
        Needs.directIo(dir);
    }

    /** Opens the log, appends to it, and returns what it had. */
    private List<String> reopen(String... records) throws IOException {
        List<String> replayed = new ArrayList<>();
        try (WriteAheadLog log = WriteAheadLog.open(dir, record -> replayed.add(text(record)))) {
            for (String record : records) {
                log.append(ascii(record));
            }
        }
        return replayed;
    }

    @Test
    void replaysWhatWasAppended() throws IOException {
        String[] records = {"first", "", "x".repeat(4088), "y".repeat(1 << 20)};

        assertThat(reopen(records)).isEmpty();
        assertThat(reopen()).containsExactly(records);
        assertThat(sh(dir, "tail -c +9 wal | head -c 5")).isEqualTo("first");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "truncate -s -5000 wal",
                "printf '!' | dd of=wal bs=1 seek=9000 conv=notrunc",
                "printf '\\xff' | dd of=wal bs=1 seek=4103 conv=notrunc"
            })
    void dropsATornRecordAndGoesOn(String damage) throws IOException {
        reopen("whole", "t".repeat(10_000));
        sh(dir, damage);

        assertThat(reopen("next")).containsExactly("whole");
        assertThat(reopen()).containsExactly("whole", "next");
    }

    @Test
    void hasOneWriterAtATime() throws IOException {
        try (WriteAheadLog _ = WriteAheadLog.open(dir, _ -> {})) {
            assertThatThrownBy(this::reopen).hasMessageContaining("in use");
            assertThat(Proc.openFiles(dir)).hasSize(1);
        }
    }
}
