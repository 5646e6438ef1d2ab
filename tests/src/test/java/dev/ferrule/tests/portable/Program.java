package dev.ferrule.tests.portable;

import static dev.ferrule.posix.io.OpenFlags.RDONLY;
import static dev.ferrule.posix.io.OpenFlags.RDWR;
import static dev.ferrule.testing.Bytes.text;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.LockType;
import dev.ferrule.posix.process.Env;
import dev.ferrule.posix.process.Spawn;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The child of the tests. Its first argument says what it does. */
public final class Program {
    private Program() {}

    /** Returns the command for a main class. */
    public static List<String> java(String mainClass, String... arguments) {
        List<String> command =
                new ArrayList<>(
                        List.of(
                                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                                "-XX:TieredStopAtLevel=1",
                                "-XX:+UseSerialGC",
                                "-XX:-UsePerfData",
                                "-XX:-PrintWarnings",
                                "--enable-native-access=ALL-UNNAMED",
                                "-cp",
                                System.getProperty("java.class.path"),
                                mainClass));
        command.addAll(List.of(arguments));
        return command;
    }

    public static Spawn spawn(String... arguments) {
        return Spawn.of(java(Program.class.getName(), arguments));
    }

    /** Writes text so that any unit survives any encoding. */
    public static String hex(String text) {
        return text.chars()
                .mapToObj(Integer::toHexString)
                .collect(Collectors.joining(".", "[", "]"));
    }

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "arguments" ->
                    Stream.of(args).skip(1).forEach(word -> System.out.print(hex(word)));
            case "argv" ->
                    Env.argv().stream()
                            .dropWhile(word -> !word.equals("argv"))
                            .skip(1)
                            .forEach(word -> System.out.print(hex(word)));
            case "context" -> {
                System.out.print(
                        System.getenv("GREETING") + " " + Files.readString(Path.of("here")) + " ");
                System.in.transferTo(System.out);
                System.err.print("aside");
                System.out.flush();
                System.exit(7);
            }
            case "wander" -> {
                try (Fd start = Fs.open(".", RDONLY)) {
                    Fs.chdir("sub");
                    Fs.mkdir("made", 0755);
                    System.out.print(Fs.getcwd());
                    Fs.fchdir(start);
                    Fs.mkdir("back", 0755);
                }
            }
            case "lock" -> {
                try (Fd file = Fs.open(args[1], RDWR)) {
                    System.out.print(Fs.tryFlock(file, LockType.EXCLUSIVE));
                }
            }
            default -> Thread.sleep(Duration.ofMinutes(5));
        }
        System.out.flush();
    }
}
