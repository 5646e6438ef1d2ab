package dev.ferrule.tests.jnr;

import dev.ferrule.posix.ErrnoException;
import java.io.IOException;
import jnr.posix.POSIX;
import jnr.posix.POSIXFactory;
import jnr.posix.util.DefaultPOSIXHandler;

/** jnr-posix, set to report each failure by its result. */
final class Peer {
    static final POSIX PEER =
            POSIXFactory.getNativePOSIX(
                    new DefaultPOSIXHandler() {
                        @Override
                        public void error(
                                jnr.constants.platform.Errno error, String call, String path) {
                            // Otherwise some calls throw where the others return -1.
                        }
                    });

    interface Ours {
        void call() throws IOException;
    }

    private Peer() {}

    /** Returns the errno of a call of the peer that has just returned, or 0. */
    static int errno(long result) {
        return result < 0 ? PEER.errno() : 0;
    }

    static int errno(Ours call) throws IOException {
        try {
            call.call();
            return 0;
        } catch (ErrnoException e) {
            return e.code();
        }
    }
}
