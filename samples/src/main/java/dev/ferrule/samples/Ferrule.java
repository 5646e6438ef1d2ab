package dev.ferrule.samples;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.samples.cli.Report;
import dev.ferrule.samples.cp.Cp;
import dev.ferrule.samples.doctor.Doctor;
import dev.ferrule.samples.du.Du;
import dev.ferrule.samples.echo.Echo;
import dev.ferrule.samples.iobench.IoBench;
import dev.ferrule.samples.run.Run;
import dev.ferrule.samples.run.SandboxCommand;
import dev.ferrule.samples.trace.Trace;
import dev.ferrule.samples.watch.Watch;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The command line, for every subcommand but {@code call}. */
@Command(
        name = "ferrule",
        description = "Samples of Ferrule, the operating system for Java.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            Du.class,
            Cp.class,
            Ferrule.CallEntry.class,
            Echo.class,
            IoBench.class,
            Watch.class,
            Run.class,
            SandboxCommand.class,
            Trace.class,
            Doctor.class
        })
final class Ferrule {
    @Option(
            names = "--help",
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    /** Only a line in the help: {@link Main} runs the real one. */
    @Command(
            name = "call",
            description = "Make file calls from the shell, as pjdfstest's driver does.")
    static final class CallEntry {}

    static int run(List<String> args) {
        var line = new CommandLine(new Ferrule());
        // What follows the name of a command is that command's own.
        Stream.of("run", "sandbox", "trace")
                .forEach(name ->
                        Objects.requireNonNull(line.getSubcommands().get(name))
                                .setStopAtPositional(true));
        int status =
                line.setExpandAtFiles(false)
                        .setOverwrittenOptionsAllowed(true)
                        .setParameterExceptionHandler((e, _) ->
                                report(e.getCommandLine()).usage(String.valueOf(e.getMessage())))
                        .setExecutionExceptionHandler((e, command, _) -> {
                            if (e instanceof ErrnoException failure) {
                                return report(command).fatal(failure);
                            }
                            throw e;
                        })
                        .execute(args.toArray(String[]::new));
        if (System.out.checkError()) {
            new Report("ferrule").error("cannot write the help");
            return 1;
        }
        return status;
    }

    private static Report report(CommandLine command) {
        return new Report(command.getCommandSpec().qualifiedName());
    }
}
