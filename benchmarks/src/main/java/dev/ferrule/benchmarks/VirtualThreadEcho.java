package dev.ferrule.benchmarks;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/** An echo server on the JDK's blocking sockets, with a virtual thread for each connection. */
final class VirtualThreadEcho {
    private VirtualThreadEcho() {}

    public static void main(String[] args) throws IOException {
        try (ServerSocketChannel listener =
                ServerSocketChannel.open()
                        .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 65_535)) {
            System.out.println("listening on " + listener.getLocalAddress());
            while (true) {
                SocketChannel socket = listener.accept();
                Thread.startVirtualThread(() -> echo(socket));
            }
        }
    }

    private static void echo(SocketChannel socket) {
        ByteBuffer buffer = ByteBuffer.allocateDirect(8000);
        try (socket) {
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
            while (socket.read(buffer.clear()) >= 0) {
                socket.write(buffer.flip());
            }
        } catch (IOException e) {
            // The peer is gone.
        }
    }
}
