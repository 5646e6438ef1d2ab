package dev.ferrule.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Puts the same load on three echo servers in turn. */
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

    static void run(Path root) throws IOException, InterruptedException {
        try (var ours = new Server(List.of(root.resolve("ferrule").toString(), "echo"));
                var netty = peer(NettyEcho.class);
                var jdk = peer(SelectorEcho.class)) {
            List<Server> all = List.of(ours, netty, jdk);
            for (Server server : all) {
                server.load(root, 64, 6000);
            }
            Table.head(
                    "Connections",
                    "Round trips a second",
                    "Ferrule / Netty",
                    "Ferrule / Selector",
                    "99th percentile, µs: Ferrule, Netty, Selector");
            for (int connections : List.of(64, 1000, 10_000)) {
                all.forEach(Server::forget);
                for (int turn = 0;
                        turn < (connections > 1000 ? TURNS / 3 : TURNS) * all.size();
                        turn++) {
                    all.get(turn % all.size())
                            .load(root, connections, connections > 1000 ? 1500 : 500);
                }
                Table.row(
                        connections,
                        Math.round(ours.trips.median()),
                        ours.trips.over(netty.trips).spread(),
                        ours.trips.over(jdk.trips).spread(),
                        all.stream()
                                .map(server -> "" + Math.round(server.tails.median()))
                                .collect(Collectors.joining(", ")));
            }
        }
    }

    private static Server peer(Class<?> program) throws IOException {
        List<String> command = new ArrayList<>(List.of(Programs.JAVA, "-XX:+UseSerialGC"));
        command.addAll(Programs.JVM_FLAGS);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), program.getName()));
        return new Server(command);
    }
}
