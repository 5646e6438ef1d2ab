package dev.ferrule.posix.mem;

import dev.ferrule.generated.MemoryConstants;
import dev.ferrule.posix.Flags;

/** What may be done with mapped pages: C's {@code PROT_} flags. */
public final class Protection extends Flags<Protection> {
    /** No flags. */
    public static final Protection NONE = new Protection(0);

    /** The pages can be read. */
    public static final Protection READ = new Protection(MemoryConstants.PROT_READ);

    /** The pages can be written, and so also read. */
    public static final Protection WRITE = new Protection(MemoryConstants.PROT_WRITE);

    /** The pages can be run. */
    public static final Protection EXEC = new Protection(MemoryConstants.PROT_EXEC);

    /** Both {@link #READ} and {@link #WRITE}. */
    public static final Protection READ_WRITE =
            new Protection(MemoryConstants.PROT_READ | MemoryConstants.PROT_WRITE);

    private Protection(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static Protection ofBits(int bits) {
        return new Protection(bits);
    }

    @Override
    protected Protection with(int bits) {
        return new Protection(bits);
    }
}
