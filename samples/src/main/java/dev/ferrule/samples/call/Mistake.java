package dev.ferrule.samples.call;

/** The command line can't be read. */
final class Mistake extends RuntimeException {
    private static final long serialVersionUID = 1;

    Mistake(String message) {
        super(message);
    }
}
