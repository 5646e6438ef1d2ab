package dev.ferrule.linux.uring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.testing.Bytes;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RingEdgesTest extends RingTest {
    @Test
    void aGroupOrIndexIsNotCutToSixteenBits() throws IOException {
        try (Fd file = file("a")) {
            assertThatThrownBy(() -> ring.read(1, file, 65_536, 0))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            assertThatThrownBy(() -> ring.readFixed(1, file, buffer(1), 0, -1))
                    .isInstanceOf(IndexOutOfBoundsException.class);
        }
        assertThat(ring.sqReady()).isZero();
    }

    @Test
    void whatAHandlerStartsDuringAQuiesceIsNotForgotten() throws IOException {
        for (boolean submits : new boolean[] {false, true}) {
            try (PipeEnds pipe = Io.pipe()) {
                MemorySegment buffer = buffer(1);
                ring.nop(1);
                ring.submit();
                ring.quiesce((userData, _, _) -> {
                    if (userData == 1) {
                        ring.read(2, pipe.read(), buffer, IoUring.CURRENT_OFFSET);
                        if (submits) {
                            ring.submit();
                        }
                    }
                });
                ring.quiesce((_, _, _) -> {});

                Io.write(pipe.write(), Bytes.ascii("x"));
                assertThat(Io.tryRead(pipe.read(), new byte[1])).isOne();
                assertThat(text(buffer, 1)).isEqualTo("\0");
            }
        }
    }

    @Test
    void aQuiesceAfterOneThatFailedShowsNothingOfItsOwn() throws IOException {
        try (PipeEnds pipe = Io.pipe()) {
            ring.read(1, pipe.read(), buffer(1), IoUring.CURRENT_OFFSET);
            ring.read(2, pipe.read(), buffer(1), IoUring.CURRENT_OFFSET);
            ring.submit();
            List<Long> seen = new ArrayList<>();
            assertThatThrownBy(() ->
                            ring.quiesce((userData, _, _) -> {
                                seen.add(userData);
                                throw new IOException("stop");
                            }))
                    .hasMessage("stop");
            ring.quiesce((userData, _, _) -> seen.add(userData));

            assertThat(seen).containsExactlyInAnyOrder(1L, 2L);
        }
    }

    @Test
    void everyEntryCanBeCalledByReflection() {
        assertThat(IoUring.class.getMethods())
                .allMatch(method -> Modifier.isPublic(method.getDeclaringClass().getModifiers()));
    }
}
