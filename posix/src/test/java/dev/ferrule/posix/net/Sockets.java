package dev.ferrule.posix.net;

import dev.ferrule.posix.io.Fd;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Makes sockets for a test, and closes them after it. */
final class Sockets implements AfterEachCallback {
    static final Duration PATIENCE = Duration.ofMinutes(1);
    static final Duration BRIEFLY = Duration.ofMillis(20);
    static final MsgFlags NONE = MsgFlags.NONE;

    private final List<AutoCloseable> made = new ArrayList<>();

    <T extends AutoCloseable> T keep(T resource) {
        made.add(resource);
        return resource;
    }

    Fd open(AddressFamily family, SocketType type) throws IOException {
        return keep(Net.socket(family, type));
    }

    Fd bound(SockAddr address, SocketType type) throws IOException {
        Fd socket = open(address.family(), type);
        Net.bind(socket, address);
        return socket;
    }

    Fd listening(SockAddr address, int backlog) throws IOException {
        Fd socket = bound(address, SocketType.STREAM);
        Net.listen(socket, backlog);
        return socket;
    }

    Fd udp() throws IOException {
        return bound(Ipv4Address.LOOPBACK.port(0), SocketType.DGRAM);
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        for (AutoCloseable resource : made) {
            resource.close();
        }
    }
}
