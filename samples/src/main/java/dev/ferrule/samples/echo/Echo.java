package dev.ferrule.samples.echo;

import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.net.InetSockAddr;
import dev.ferrule.posix.net.IpAddress;
import dev.ferrule.posix.net.Ipv4Address;
import dev.ferrule.posix.net.Net;
import dev.ferrule.posix.net.SockOpt;
import dev.ferrule.posix.net.SocketFlags;
import dev.ferrule.posix.net.SocketType;
import dev.ferrule.samples.cli.Lines;
import dev.ferrule.samples.cli.Report;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command line of {@code echo}. */
@Command(name = "echo", description = "Send back what each TCP connection sends.")
public final class Echo implements Callable<Integer> {
    /** The system lowers it to its own limit. */
    private static final int BACKLOG = 65_535;

    @Option(
            names = "--port",
            paramLabel = "N",
            description = "The port; 0, the default, picks a free one.")
    int port;

    @Option(
            names = "--bind",
            paramLabel = "ADDRESS",
            description = "The IP address; 127.0.0.1 by default.")
    String address = Ipv4Address.LOOPBACK.toString();

    @Option(
            names = "--engine",
            paramLabel = "NAME",
            description = "How to wait: epoll, the default, uring or aio.")
    String engine = "epoll";

    @Override
    public Integer call() throws IOException {
        var report = new Report("ferrule echo");
        InetSockAddr wanted;
        try {
            wanted = IpAddress.parse(address).port(port);
        } catch (IllegalArgumentException e) {
            return report.usage(String.valueOf(e.getMessage()));
        }
        if (!List.of("epoll", "uring", "aio").contains(engine)) {
            return report.usage("unknown engine '" + engine + "'");
        }
        try (Fd listener = Net.socket(wanted.family(), SocketType.STREAM, SocketFlags.NONBLOCK)) {
            // Accepted sockets inherit the second.
            Net.setsockopt(listener, SockOpt.REUSEADDR, true);
            Net.setsockopt(listener, SockOpt.TCP_NODELAY, true);
            Net.bind(listener, wanted);
            Net.listen(listener, BACKLOG);
            try (Server server =
                    switch (engine) {
                        case "uring" -> new UringEcho(listener);
                        case "aio" -> new AioEcho(listener);
                        default -> new EpollEcho(listener);
                    }) {
                try (var out = new Lines()) {
                    out.print("listening on " + Net.getsockname(listener));
                }
                while (true) {
                    server.serveReady();
                }
            }
        }
    }
}
