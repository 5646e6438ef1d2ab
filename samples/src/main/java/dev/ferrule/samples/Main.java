package dev.ferrule.samples;

import dev.ferrule.samples.call.Call;
import dev.ferrule.samples.cli.Arguments;
import java.util.List;

/** The entry point. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        int status = run(Arguments.exact(args));
        // System.exit sets up a logger first, which a short command notices.
        if (status != 0) {
            System.exit(status);
        }
    }

    static int run(List<String> args) {
        // Test suites start `call` thousands of times, so it doesn't wait for picocli to load.
        if (!args.isEmpty() && args.getFirst().equals("call")) {
            return Call.run(args.subList(1, args.size()));
        }
        return Ferrule.run(args);
    }
}
