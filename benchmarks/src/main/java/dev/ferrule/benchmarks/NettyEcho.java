package dev.ferrule.benchmarks;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.uring.IoUringBufferRingConfig;
import io.netty.channel.uring.IoUringChannelOption;
import io.netty.channel.uring.IoUringFixedBufferRingAllocator;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringIoHandlerConfig;
import io.netty.channel.uring.IoUringServerSocketChannel;
import java.net.InetAddress;

/**
 * An echo server on Netty's epoll transport, or on its io_uring one for the argument {@code uring},
 * with one thread.
 */
final class NettyEcho {
    private static final Short GROUP = 0;

    @ChannelHandler.Sharable
    private static final class Handler extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            var _ = context.write(message, context.voidPromise());
        }

        @Override
        public void channelReadComplete(ChannelHandlerContext context) {
            context.flush();
        }

        @Override
        @SuppressWarnings("deprecation") // Only the superclass's form is.
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            var _ = context.close();
        }
    }

    private NettyEcho() {}

    public static void main(String[] args) throws InterruptedException {
        System.setProperty("io.netty.leakDetection.level", "disabled");
        boolean uring = args.length > 0;
        // With a ring of buffers its receives are multishot too.
        IoHandlerFactory handlers =
                uring
                        ? IoUringIoHandler.newFactory(
                                new IoUringIoHandlerConfig()
                                        .setRingSize(2048)
                                        .setCqSize(16_384)
                                        .setBufferRingConfig(
                                                IoUringBufferRingConfig.builder()
                                                        .bufferGroupId(GROUP)
                                                        .bufferRingSize((short) 1024)
                                                        .batchSize(512)
                                                        .allocator(
                                                                new IoUringFixedBufferRingAllocator(
                                                                        2048))
                                                        .build()))
                        : EpollIoHandler.newFactory();
        var bound =
                new ServerBootstrap()
                        .group(new MultiThreadIoEventLoopGroup(1, handlers))
                        .channel(
                                uring
                                        ? IoUringServerSocketChannel.class
                                        : EpollServerSocketChannel.class)
                        .childOption(
                                IoUringChannelOption.IO_URING_BUFFER_GROUP_ID, uring ? GROUP : null)
                        .childOption(ChannelOption.TCP_NODELAY, true)
                        .childHandler(new Handler())
                        .bind(InetAddress.getLoopbackAddress(), 0)
                        .sync();
        System.out.println("listening on " + bound.channel().localAddress());
    }
}
