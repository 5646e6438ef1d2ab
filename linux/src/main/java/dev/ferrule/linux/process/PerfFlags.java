package dev.ferrule.linux.process;

import dev.ferrule.generated.LinuxProcessConstants;
import dev.ferrule.posix.Flags;

/** How a {@link PerfEvent} counts: the bits of {@code perf_event_attr}. */
public final class PerfFlags extends Flags<PerfFlags> {
    /** No flags. */
    public static final PerfFlags NONE = new PerfFlags(0);

    /** Starts only on {@link PerfEvent#enable}. */
    public static final PerfFlags DISABLED =
            new PerfFlags(LinuxProcessConstants.PERF_ATTR_DISABLED);

    /** Also counts the threads and children that are started later. */
    public static final PerfFlags INHERIT = new PerfFlags(LinuxProcessConstants.PERF_ATTR_INHERIT);

    /** Leaves out the program's own code. */
    public static final PerfFlags EXCLUDE_USER =
            new PerfFlags(LinuxProcessConstants.PERF_ATTR_EXCLUDE_USER);

    /** Leaves out the kernel, as an ordinary user usually must. */
    public static final PerfFlags EXCLUDE_KERNEL =
            new PerfFlags(LinuxProcessConstants.PERF_ATTR_EXCLUDE_KERNEL);

    /** Leaves out the hypervisor. */
    public static final PerfFlags EXCLUDE_HV =
            new PerfFlags(LinuxProcessConstants.PERF_ATTR_EXCLUDE_HV);

    /** Starts when the thread runs a new program. */
    public static final PerfFlags ENABLE_ON_EXEC =
            new PerfFlags(LinuxProcessConstants.PERF_ATTR_ENABLE_ON_EXEC);

    private PerfFlags(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static PerfFlags ofBits(int bits) {
        return new PerfFlags(bits);
    }

    @Override
    protected PerfFlags with(int bits) {
        return new PerfFlags(bits);
    }
}
