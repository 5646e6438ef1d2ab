package dev.ferrule.linux.io;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** What can no longer be done to a memory file: the {@code F_SEAL_} flags. */
public final class Seals extends Flags<Seals> {
    /** No flag. */
    public static final Seals NONE = new Seals(0);

    /** Adding seals. */
    public static final Seals SEAL = new Seals(LinuxFsConstants.F_SEAL_SEAL);

    /** Making it smaller. */
    public static final Seals SHRINK = new Seals(LinuxFsConstants.F_SEAL_SHRINK);

    /** Making it larger. */
    public static final Seals GROW = new Seals(LinuxFsConstants.F_SEAL_GROW);

    /** Changing its contents. */
    public static final Seals WRITE = new Seals(LinuxFsConstants.F_SEAL_WRITE);

    /** Changing its contents, except through mappings that exist. */
    public static final Seals FUTURE_WRITE = new Seals(LinuxFsConstants.F_SEAL_FUTURE_WRITE);

    /** Changing its execute bits. */
    public static final Seals EXEC = new Seals(LinuxFsConstants.F_SEAL_EXEC);

    private Seals(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static Seals ofBits(int bits) {
        return new Seals(bits);
    }

    @Override
    protected Seals with(int bits) {
        return new Seals(bits);
    }
}
