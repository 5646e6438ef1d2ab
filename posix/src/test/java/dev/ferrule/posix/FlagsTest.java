package dev.ferrule.posix;

import static dev.ferrule.posix.io.OpenFlags.CREAT;
import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.posix.io.OpenFlags.WRONLY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.fs.Access;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.io.OpenFlags;
import org.junit.jupiter.api.Test;

class FlagsTest {
    @Test
    void printTheirNames() {
        assertThat(RDWR.or(CREAT)).hasToString("RDWR|CREAT");
        assertThat(RDONLY).hasToString("RDONLY");
        assertThat(OpenFlags.DIRECTORY).hasToString("RDONLY|DIRECTORY");
        assertThat(WRONLY.or(OpenFlags.SYNC)).hasToString("WRONLY|SYNC");
        assertThat(AtFlags.NONE).hasToString("NONE");
        assertThat(Access.R_OK.or(Access.ofBits(0x100))).hasToString("R_OK|0x100");
    }

    @Test
    void areValues() {
        OpenFlags flags = RDWR.or(CREAT);

        assertThat(OpenFlags.ofBits(flags.bits())).isEqualTo(flags).hasSameHashCodeAs(flags);
        assertThat(flags.without(CREAT)).isEqualTo(RDWR);
        assertThat(flags.and(CREAT)).isEqualTo(CREAT);
        assertThat((Object) AtFlags.NONE).isNotEqualTo(RDONLY);
    }

    @Test
    void theAccessModeIsAChoiceAndNotABit() {
        assertThat(RDWR.contains(RDONLY)).isFalse();
        assertThat(CREAT.contains(RDONLY)).isTrue();
        assertThat(RDWR.or(CREAT).contains(CREAT)).isTrue();
        assertThat(RDWR.or(CREAT).accessMode()).isEqualTo(RDWR);
    }
}
