package dev.ferrule.generator;

/** A fault in the lists or a disagreement between headers, told to the user without a trace. */
final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    Failure(String message) {
        super(message);
    }
}
