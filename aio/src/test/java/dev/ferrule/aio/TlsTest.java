package dev.ferrule.aio;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.AddressFamily;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.MsgFlags;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.testing.Bytes;
import dev.ferrule.testing.Shell;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.KeyStore;
import java.util.Arrays;
import java.util.concurrent.Executors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;

class TlsTest extends EngineSuite {
    private static final char[] PASSWORD = "password".toCharArray();

    @Test
    void fetchesAPageOverTls13() throws Exception {
        SSLContext context = selfSigned();
        String page = "0123456789".repeat(20_000);
        HttpsServer server =
                HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 1);
        server.setHttpsConfigurator(new HttpsConfigurator(context));
        server.createContext(
                "/",
                exchange -> {
                    try (exchange) {
                        exchange.sendResponseHeaders(200, page.length());
                        exchange.getResponseBody().write(Bytes.ascii(page));
                    }
                });
        server.start();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor();
                Fd socket = aio.socket(AddressFamily.INET, SocketType.STREAM)) {
            int port = server.getAddress().getPort();
            SSLEngine tls = context.createSSLEngine("localhost", port);
            tls.setUseClientMode(true);
            SSLParameters parameters = tls.getSSLParameters();
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            tls.setSSLParameters(parameters);
            aio.connect(socket, Ipv4Address.LOOPBACK.port(port));
            assertThat(
                            threads.submit(() ->
                                            exchange(
                                                    tls,
                                                    socket,
                                                    "GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"))
                                    .get())
                    .startsWith("HTTP/1.1 200 OK")
                    .endsWith("\r\n\r\n" + page);
            assertThat(tls.getSession().getProtocol()).isEqualTo("TLSv1.3");
        } finally {
            server.stop(0);
        }
    }

    private String exchange(SSLEngine tls, Fd socket, String text) throws IOException {
        ByteBuffer request = ByteBuffer.wrap(Bytes.ascii(text));
        ByteBuffer reply = ByteBuffer.allocate(1 << 20);
        ByteBuffer out = ByteBuffer.allocateDirect(tls.getSession().getPacketBufferSize());
        ByteBuffer in = ByteBuffer.allocateDirect(out.capacity()).flip();
        while (!tls.isInboundDone()) {
            SSLEngineResult.HandshakeStatus status = tls.getHandshakeStatus();
            if (status == SSLEngineResult.HandshakeStatus.NEED_TASK) {
                tls.getDelegatedTask().run();
            } else if (status == SSLEngineResult.HandshakeStatus.NEED_WRAP
                    || (status == SSLEngineResult.HandshakeStatus.NOT_HANDSHAKING
                            && request.hasRemaining())) {
                tls.wrap(request, out.clear());
                out.flip();
                while (out.hasRemaining()) {
                    aio.send(socket, out, MsgFlags.NONE);
                }
            } else if (tls.unwrap(in, reply).getStatus()
                    == SSLEngineResult.Status.BUFFER_UNDERFLOW) {
                if (aio.recv(socket, in.compact(), MsgFlags.NONE) == 0) {
                    break;
                }
                in.flip();
            }
        }
        return Bytes.text(Arrays.copyOf(reply.array(), reply.position()));
    }

    private SSLContext selfSigned() throws Exception {
        Shell.sh(
                dir,
                Shell.quote(System.getProperty("java.home") + "/bin/keytool")
                        + " -genkeypair -keyalg EC -dname CN=localhost -ext san=dns:localhost -keystore keys -storepass password");
        KeyStore store = KeyStore.getInstance(dir.resolve("keys").toFile(), PASSWORD);
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(store, PASSWORD);
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLSv1.3");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }
}
