package dev.ferrule.samples.examples;

import static dev.ferrule.testing.Bytes.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.testing.Needs;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SupervisorTest {
    /** Answers one connection with its id, and ends. */
    private static final String WORKER =
            "import os, socket; socket.socket(fileno=3).accept()[0].send(b'%d' % os.getpid())";

    @Test
    void replacesWorkersWithoutRefusingAConnectionAndLeavesNone() throws IOException {
        Needs.tool("python3");
        Fd listener = Net.socket(AddressFamily.INET, SocketType.STREAM);
        Net.bind(listener, Ipv4Address.LOOPBACK.port(0));
        Net.listen(listener, 8);
        SocketAddress address = Net.getsockname(listener).toJdk();
        Set<String> workers = new HashSet<>();

        try (var _ = new Supervisor(listener, List.of("python3", "-c", WORKER), 2)) {
            for (int i = 0; i < 6; i++) {
                try (SocketChannel client = SocketChannel.open(address)) {
                    workers.add(text(Channels.newInputStream(client).readAllBytes()));
                }
            }
        }

        assertThat(workers).hasSize(6).allMatch(id -> id.matches("\\d+"));
        assertThat(ProcessHandle.current().children()).isEmpty();
        assertThat(listener.isOpen()).isFalse();
    }
}
