package dev.ferrule.samples.call;

import dev.ferrule.posix.ErrnoException;

/** Turns words into something to run. */
final class Verbs {
    /** A verb with its arguments read. It returns the line to print. */
    interface Action {
        String run() throws ErrnoException;
    }

    /** A typed call with no result. */
    interface Step {
        void run() throws ErrnoException;
    }

    /** The same call through the raw layer, which alone takes a bad pointer. */
    interface Raw {
        long run() throws ErrnoException;
    }

    private Verbs() {}

    static Action read(Words words) {
        Action action =
                PathVerbs.read(words)
                        .or(() -> FdVerbs.read(words))
                        .orElseThrow(() -> new Mistake("unknown verb '" + words.verb + "'"));
        if (words.hasMore()) {
            throw new Mistake(words.verb + ": too many arguments");
        }
        return action;
    }

    static Action zero(Step step) {
        return () -> {
            step.run();
            return "0";
        };
    }

    static long check(String call, long result) throws ErrnoException {
        if (result < 0) {
            throw ErrnoException.of(call, (int) -result);
        }
        return result;
    }
}
