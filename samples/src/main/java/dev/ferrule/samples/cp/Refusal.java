package dev.ferrule.samples.cp;

import java.io.IOException;

/** A copy that the system would allow, but that would harm something. */
final class Refusal extends IOException {
    private static final long serialVersionUID = 1;

    Refusal(String message) {
        super(message);
    }

    static Refusal sameFile(String source, String target) {
        return new Refusal("'" + source + "' and '" + target + "' are the same file");
    }

    static Refusal intoItself(String source, String target) {
        return new Refusal(
                "cannot copy a directory, '" + source + "', into itself, '" + target + "'");
    }
}
