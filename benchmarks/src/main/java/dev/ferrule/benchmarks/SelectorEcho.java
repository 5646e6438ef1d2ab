package dev.ferrule.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/**
 * An echo server on the JDK's selector, with one thread. It only suits messages that fit the
 * socket's buffer.
 */
final class SelectorEcho {
    private SelectorEcho() {}

    public static void main(String[] args) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocateDirect(64 << 10);
        try (Selector selector = Selector.open();
                ServerSocketChannel listener =
                        ServerSocketChannel.open(StandardProtocolFamily.INET)) {
            listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 65_535);
            listener.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
            System.out.println("listening on " + listener.getLocalAddress());
            while (true) {
                selector.select(key -> serve(key, buffer));
            }
        }
    }

    private static void serve(SelectionKey key, ByteBuffer buffer) {
        try {
            if (key.channel() instanceof ServerSocketChannel listener) {
                for (SocketChannel socket = listener.accept();
                        socket != null;
                        socket = listener.accept()) {
                    socket.setOption(StandardSocketOptions.TCP_NODELAY, true)
                            .configureBlocking(false)
                            .register(key.selector(), SelectionKey.OP_READ);
                }
            } else if (!echo((SocketChannel) key.channel(), buffer)) {
                key.channel().close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static boolean echo(SocketChannel socket, ByteBuffer buffer) {
        try {
            return socket.read(buffer.clear()) >= 0 && socket.write(buffer.flip()) >= 0;
        } catch (IOException reset) {
            return false;
        }
    }
}
