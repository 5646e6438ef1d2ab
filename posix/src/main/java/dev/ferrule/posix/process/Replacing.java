package dev.ferrule.posix.process;

import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.posix.internal.Platform.OS;

import dev.ferrule.generated.SignalConstants;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.internal.AtExit;
import dev.ferrule.posix.internal.CStrings;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.PathForm;
import dev.ferrule.posix.internal.ProgramSearch;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.SignalSets;
import dev.ferrule.posix.io.Fd;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Replaces this process with a program. */
final class Replacing {
    private Replacing() {}

    /** Tries each path in turn, and returns only by throwing. */
    static <P> void exec(
            String call,
            Fd dir,
            PathForm<P> form,
            P name,
            List<P> candidates,
            List<String> argv,
            Map<String, String> environment,
            AtFlags flags)
            throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            Errors.check(call, argv.isEmpty() ? -EINVAL : 0);
            MemorySegment arguments = CStrings.array(scratch, call, argv);
            MemorySegment variables = CStrings.environment(scratch, call, environment);
            int at = scratch.pin(call, dir);
            List<Long> results = new ArrayList<>();
            for (P candidate : candidates) {
                MemorySegment path = form.encode(scratch, call, candidate);
                AtExit.run();
                // The JVM blocks SIGQUIT in its threads, and the program would inherit that.
                long result =
                        SignalSets.withMask(
                                scratch,
                                SignalConstants.SIG_SETMASK,
                                Set.of(),
                                () ->
                                        OS.execveat(
                                                scratch,
                                                at,
                                                path,
                                                arguments,
                                                variables,
                                                flags.bits()));
                if (!ProgramSearch.passesOver(result)) {
                    throw ErrnoException.of(call, (int) -result, form.text(candidate));
                }
                results.add(result);
            }
            throw ErrnoException.of(call, (int) -ProgramSearch.verdict(results), form.text(name));
        }
    }
}
