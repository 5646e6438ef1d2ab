package dev.ferrule.samples.cli;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.process.Env;
import java.util.LinkedHashMap;
import java.util.Map;

/** The environment that the launcher was started with, before bash and the launcher changed it. */
public final class CallerEnvironment {
    private CallerEnvironment() {}

    /**
     * The launcher passes it on a descriptor: an entry a line, with backslashes and newlines
     * escaped.
     */
    public static Map<String, String> read() throws ErrnoException {
        Integer number = Integer.getInteger("ferrule.environment");
        if (number == null) {
            return new LinkedHashMap<>(Env.environ());
        }
        Map<String, String> variables = new LinkedHashMap<>();
        try (Fd lines = Fd.adopt(number)) {
            for (String line : PathCodec.decode(Io.readAll(lines)).split("\n", -1)) {
                String[] entry = line.replace("\\n", "\n").replace("\\b", "\\").split("=", 2);
                if (entry.length == 2 && !entry[0].isEmpty()) {
                    variables.putIfAbsent(entry[0], entry[1]);
                }
            }
        }
        return variables;
    }
}
