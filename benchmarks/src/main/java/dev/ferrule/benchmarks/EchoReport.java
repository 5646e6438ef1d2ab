package dev.ferrule.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Puts the same load on one of Ferrule's echo servers and its peers in turn. */
final class EchoReport {
    private static final int TURNS = 15;

    private static final class Server implements AutoCloseable {
        final Process process;
        final String port;
        Samples trips = new Samples();
        Samples tails = new Samples();

        Server(List<String> command) throws IOException {
            process =
                    new ProcessBuilder(command)
                            .redirectError(ProcessBuilder.Redirect.INHERIT)
                            .start();
            port = String.valueOf(process.inputReader().readLine()).replaceFirst(".*:", "");
        }

        void load(Path root, int connections, int millis) throws IOException, InterruptedException {
            var load =
                    new ProcessBuilder(
                            root.resolve("benchmarks/target/load").toString(),
                            port,
                            "" + connections,
                            "" + millis);
            String[] figures = Programs.run(load).output().strip().split(" ", -1);
            trips.add(Double.parseDouble(figures[0]));
            tails.add(Double.parseDouble(figures[1]));
        }

        void forget() {
            trips = new Samples();
            tails = new Samples();
        }

        @Override
        public void close() {
            process.destroy();
        }
    }

    private EchoReport() {}

    static void epoll(Path root) throws IOException, InterruptedException {
        compare(
                root,
                "epoll",
                List.of("Netty", "Selector"),
                List.of(peer(NettyEcho.class), peer(SelectorEcho.class)));
    }

    static void uring(Path root) throws IOException, InterruptedException {
        compare(
                root,
                "uring",
                List.of("Netty io_uring", "Netty epoll"),
                List.of(peer(NettyEcho.class, "uring"), peer(NettyEcho.class)));
    }

    static void aio(Path root) throws IOException, InterruptedException {
        compare(root, "aio", List.of("JDK"), List.of(peer(VirtualThreadEcho.class)));
    }

    private static void compare(
            Path root, String engine, List<String> names, List<List<String>> peers)
            throws IOException, InterruptedException {
        List<Server> all = new ArrayList<>();
        try {
            all.add(
                    new Server(
                            List.of(
                                    root.resolve("ferrule").toString(),
                                    "echo",
                                    "--engine",
                                    engine)));
            for (List<String> peer : peers) {
                all.add(new Server(peer));
            }
            for (Server server : all) {
                server.load(root, 64, 6000);
            }
            List<String> titles = new ArrayList<>(List.of("Connections", "Round trips a second"));
            names.forEach(name -> titles.add(engine + " / " + name));
            titles.add("99th percentile, µs: " + engine + ", " + String.join(", ", names));
            Table.head(titles.toArray(String[]::new));
            for (int connections : List.of(64, 1000, 10_000)) {
                row(root, all, connections);
            }
        } finally {
            all.forEach(Server::close);
        }
    }

    private static void row(Path root, List<Server> all, int connections)
            throws IOException, InterruptedException {
        all.forEach(Server::forget);
        for (int turn = 0; turn < (connections > 1000 ? TURNS / 3 : TURNS) * all.size(); turn++) {
            all.get(turn % all.size()).load(root, connections, connections > 1000 ? 1500 : 500);
        }
        Samples ours = all.getFirst().trips;
        List<Object> cells = new ArrayList<>(List.of(connections, Math.round(ours.median())));
        all.stream().skip(1).forEach(peer -> cells.add(ours.over(peer.trips).spread()));
        cells.add(
                all.stream()
                        .map(server -> "" + Math.round(server.tails.median()))
                        .collect(Collectors.joining(", ")));
        Table.row(cells.toArray());
    }

    private static List<String> peer(Class<?> program, String... arguments) {
        return Programs.java(List.of("-XX:+UseSerialGC"), program, arguments);
    }
}
