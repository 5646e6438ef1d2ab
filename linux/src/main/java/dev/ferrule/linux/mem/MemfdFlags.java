package dev.ferrule.linux.mem;

import dev.ferrule.generated.LinuxMemoryConstants;
import dev.ferrule.posix.Flags;

/** How {@link LinuxMem#memfdCreate} makes a file: C's {@code MFD_} flags. */
public final class MemfdFlags extends Flags<MemfdFlags> {
    /** No flags. */
    public static final MemfdFlags NONE = new MemfdFlags(0);

    /** Seals can be added. */
    public static final MemfdFlags ALLOW_SEALING =
            new MemfdFlags(LinuxMemoryConstants.MFD_ALLOW_SEALING);

    /** It is made of huge pages from the reserved pool. */
    public static final MemfdFlags HUGETLB = new MemfdFlags(LinuxMemoryConstants.MFD_HUGETLB);

    /** It can never be run, and seals can be added. Linux 6.3. */
    public static final MemfdFlags NOEXEC_SEAL =
            new MemfdFlags(LinuxMemoryConstants.MFD_NOEXEC_SEAL);

    /** It can be run. Linux 6.3. */
    public static final MemfdFlags EXEC = new MemfdFlags(LinuxMemoryConstants.MFD_EXEC);

    private MemfdFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static MemfdFlags ofBits(int bits) {
        return new MemfdFlags(bits);
    }

    @Override
    protected MemfdFlags with(int bits) {
        return new MemfdFlags(bits);
    }
}
