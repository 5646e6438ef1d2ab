package dev.ferrule.linux.net;

import static dev.ferrule.testing.Bytes.ascii;
import static dev.ferrule.testing.Bytes.text;
import static dev.ferrule.testing.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SockAddr;
import dev.ferrule.posix.net.SocketType;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LinuxNetTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final MessageBatch batch = new MessageBatch(3, 70_000);
    private Fd ours;
    private DatagramChannel jdk;
    private SockAddr theirs;

    @BeforeEach
    void open() throws IOException {
        ours = Net.socket(AddressFamily.INET, SocketType.DGRAM);
        Net.bind(ours, Ipv4Address.LOOPBACK.port(0));
        jdk =
                DatagramChannel.open(StandardProtocolFamily.INET)
                        .bind(Ipv4Address.LOOPBACK.port(0).toJdk());
        theirs = SockAddr.from(jdk.getLocalAddress());
    }

    @AfterEach
    void close() throws IOException {
        ours.close();
        jdk.close();
    }

    private String jdkReceives() throws IOException {
        ByteBuffer buffer = ByteBuffer.allocate(100);
        jdk.receive(buffer);
        return text(MemorySegment.ofBuffer(buffer.flip()));
    }

    @Test
    void sendsEachDatagramOnce() throws IOException {
        Net.connect(ours, theirs);
        batch.add(ascii("one"), theirs);
        batch.add(ascii(""));
        assertThat(LinuxNet.sendmmsg(ours, batch, MsgFlags.NONE)).isEqualTo(2);
        batch.add(ascii("three"));
        assertThat(LinuxNet.sendmmsg(ours, batch, MsgFlags.NONE, PATIENCE)).isEqualTo(1);

        assertThat(LinuxNet.trySendmmsg(ours, batch, MsgFlags.NONE)).isZero();
        assertThat(List.of(jdkReceives(), jdkReceives(), jdkReceives()))
                .containsExactly("one", "", "three");
        assertThatIllegalStateException().isThrownBy(() -> batch.add(new byte[1]));
    }

    @Test
    void anErrorInTheMiddleComesWithTheNextCall() throws IOException {
        batch.add(ascii("fits"), theirs);
        batch.add(new byte[70_000], theirs);
        assertFails(Errno.EMSGSIZE, () -> batch.add(new byte[70_001], theirs));

        assertThat(LinuxNet.sendmmsg(ours, batch, MsgFlags.NONE))
                .isEqualTo(batch.unsent())
                .isEqualTo(1);
        assertFails(Errno.EMSGSIZE, () -> LinuxNet.sendmmsg(ours, batch, MsgFlags.NONE));

        batch.skip();
        batch.add(ascii("next"), theirs);
        LinuxNet.sendmmsg(ours, batch, MsgFlags.NONE);
        assertThat(List.of(jdkReceives(), jdkReceives())).containsExactly("fits", "next");
    }

    @Test
    void receivesWhatIsThereAndCanSendItBack() throws IOException {
        var small = new MessageBatch(8, 4);
        assertThat(LinuxNet.tryRecvmmsg(ours, small, MsgFlags.NONE)).isEqualTo(Io.WOULD_BLOCK);
        assertFails(
                Errno.ETIMEDOUT,
                () -> LinuxNet.recvmmsg(ours, small, MsgFlags.NONE, Duration.ofMillis(5)));
        for (String text : List.of("ab", "", "too long")) {
            jdk.send(ByteBuffer.wrap(ascii(text)), Net.getsockname(ours).toJdk());
        }

        List<String> seen = new ArrayList<>();
        while (seen.size() < 3) {
            for (int i = 0, count = LinuxNet.recvmmsg(ours, small, MsgFlags.NONE); i < count; i++) {
                seen.add(text(small.data(i)) + "|" + small.isTruncated(i));
                assertThat(small.address(i)).contains(theirs);
            }
            LinuxNet.sendmmsg(ours, small, MsgFlags.NONE);
        }

        assertThat(seen).containsExactly("ab|false", "|false", "too |true");
        assertThat(List.of(jdkReceives(), jdkReceives(), jdkReceives()))
                .containsExactly("ab", "", "too ");
    }
}
