package dev.ferrule.generator;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Asks clang about a target's headers. Nothing is run on the target. */
final class Clang {
    static final String GLIBC = "gnu";
    static final String MUSL = "musl";

    private static final Pattern ANSWER =
            Pattern.compile("@fact(\\d+)\\(\\)[^{]*\\{\\s*ret i64 (-?\\d+)");
    private static final Pattern MACRO = Pattern.compile("(?m)^#define (\\w+) (.*)$");

    private final Path headers;

    /** The folder {@code generated}, from which a list may include too. */
    private final Path own;

    Clang(Path headers, Path own) {
        this.headers = headers;
        this.own = own;
    }

    /** Returns the object file of a piece of assembly. */
    byte[] assemble(Cpu cpu, String file) throws IOException, InterruptedException {
        return run(cpu, GLIBC, List.of(file), "", "-xassembler-with-cpp", "-D__ASSEMBLY__", "-c")
                .getBytes(ISO_8859_1);
    }

    /** Returns the value of each C expression, which the optimizer must be able to fold. */
    Map<String, Long> evaluate(Cpu cpu, String libc, List<String> includes, List<String> questions)
            throws IOException, InterruptedException {
        return answers(
                run(cpu, libc, includes, source(questions), "-S", "-emit-llvm"),
                questions,
                cpu.triple(libc));
    }

    /** Returns C that has a function for each question. */
    static String source(List<String> questions) {
        var source = new StringBuilder();
        for (int i = 0; i < questions.size(); i++) {
            source.append(
                    "long long fact%d(void) { return (long long) (%s); }\n"
                            .formatted(i, questions.get(i)));
        }
        return source.toString();
    }

    /** Reads the answers from what clang made of {@link #source}. */
    static Map<String, Long> answers(String compiled, List<String> questions, String target) {
        Matcher answer = ANSWER.matcher(compiled);
        Map<String, Long> answers = new LinkedHashMap<>();
        while (answer.find()) {
            answers.put(
                    questions.get(Integer.parseInt(answer.group(1))),
                    Long.parseLong(answer.group(2)));
        }
        for (String question : questions) {
            if (!answers.containsKey(question)) {
                throw new Failure(question + " is not a constant on " + target);
            }
        }
        return answers;
    }

    /** Returns the text of each macro whose name matches. */
    Map<String, String> macros(Cpu cpu, List<String> includes, String namePattern)
            throws IOException, InterruptedException {
        return macros(run(cpu, GLIBC, includes, "", "-E", "-dM"), namePattern);
    }

    static Map<String, String> macros(String definitions, String namePattern) {
        Map<String, String> macros = new TreeMap<>();
        Matcher macro = MACRO.matcher(definitions);
        while (macro.find()) {
            if (macro.group(1).matches(namePattern)) {
                macros.put(macro.group(1), macro.group(2));
            }
        }
        return macros;
    }

    private String run(Cpu cpu, String libc, List<String> includes, String body, String... mode)
            throws IOException, InterruptedException {
        Path include = headers.resolve(cpu.debianName).resolve("usr/include");
        List<String> command = new ArrayList<>(List.of("clang-19", "--target=" + cpu.triple(libc)));
        command.addAll(
                List.of("-nostdlibinc", "-D_GNU_SOURCE", "-O2", "-w", "-xc", "-o-", "-I" + own));
        // musl comes first; the other two folders then supply the kernel's headers.
        for (String folder : List.of(cpu.triple(libc), cpu.triple(GLIBC), "")) {
            command.add("-isystem" + include.resolve(folder));
        }
        return run(command, includes, body, mode);
    }

    /** Runs clang for Windows 10 on x86-64, with the headers of mingw-w64. */
    String onWindows(List<String> includes, String body, String... mode)
            throws IOException, InterruptedException {
        Path include = headers.resolve("windows/usr/share/mingw-w64/include");
        return run(
                new ArrayList<>(
                        List.of(
                                "clang-19",
                                "--target=x86_64-w64-mingw32",
                                "-nostdlibinc",
                                "-D_WIN32_WINNT=0x0A00",
                                "-DNTDDI_VERSION=0x0A000008",
                                "-O2",
                                "-w",
                                "-xc",
                                "-o-",
                                "-isystem" + include,
                                "-isystem" + include.resolve("ddk"))),
                includes,
                body,
                mode);
    }

    private static String run(
            List<String> command, List<String> includes, String body, String... mode)
            throws IOException, InterruptedException {
        command.addAll(List.of(mode));
        command.add("-");
        Process clang =
                new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
        try (OutputStream in = clang.getOutputStream()) {
            for (String header : includes) {
                in.write(("#include <" + header + ">\n").getBytes(UTF_8));
            }
            in.write(body.getBytes(UTF_8));
        }
        String out = new String(clang.getInputStream().readAllBytes(), ISO_8859_1);
        if (clang.waitFor() != 0) {
            throw new Failure("clang rejected " + includes + " with " + command.get(1));
        }
        return out;
    }
}
