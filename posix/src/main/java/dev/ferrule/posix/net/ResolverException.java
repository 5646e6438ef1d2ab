package dev.ferrule.posix.net;

import dev.ferrule.generated.NameConstants;
import java.net.UnknownHostException;
import java.util.Arrays;

/** A look-up failed with one of C's {@code EAI_} codes, which are not errnos. */
public final class ResolverException extends UnknownHostException {
    private static final long serialVersionUID = 1;

    /** The codes, by name. Later releases may add constants. */
    public enum Reason {
        /** The host or the service is not known. */
        NONAME(NameConstants.EAI_NONAME),
        /** The host has no address. */
        NODATA(NameConstants.EAI_NODATA),
        /** The host has no address of that family. */
        ADDRFAMILY(NameConstants.EAI_ADDRFAMILY),
        /** The name server can't answer now; try later. */
        AGAIN(NameConstants.EAI_AGAIN),
        /** The name server has failed for good. */
        FAIL(NameConstants.EAI_FAIL),
        /** The service is not known for that kind of socket. */
        SERVICE(NameConstants.EAI_SERVICE),
        /** The flags don't suit the request. */
        BADFLAGS(NameConstants.EAI_BADFLAGS),
        /** The family is not supported. */
        FAMILY(NameConstants.EAI_FAMILY),
        /** The kind of socket is not supported. */
        SOCKTYPE(NameConstants.EAI_SOCKTYPE),
        /** There is no memory left. */
        MEMORY(NameConstants.EAI_MEMORY),
        /** A name is too long. */
        OVERFLOW(NameConstants.EAI_OVERFLOW),
        /** A code that has no name here. */
        UNKNOWN(0);

        private final int code;

        Reason(int code) {
            this.code = code;
        }

        static Reason of(int code) {
            return Arrays.stream(values())
                    .filter(reason -> reason.code == code)
                    .findAny()
                    .orElse(UNKNOWN);
        }
    }

    /** The number. */
    private final int code;

    ResolverException(String what, int code, String description) {
        super(what + ": " + description + " (EAI_" + Reason.of(code) + ")");
        this.code = code;
    }

    /** Returns why it failed. */
    public Reason reason() {
        return Reason.of(code);
    }

    /** Returns this platform's number for that. */
    public int code() {
        return code;
    }
}
