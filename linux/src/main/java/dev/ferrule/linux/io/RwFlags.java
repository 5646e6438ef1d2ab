package dev.ferrule.linux.io;

import dev.ferrule.generated.LinuxFsConstants;
import dev.ferrule.posix.Flags;

/** Flags for one read or write: the {@code RWF_} flags of {@code preadv2(2)}. */
public final class RwFlags extends Flags<RwFlags> {
    /** No flag. */
    public static final RwFlags NONE = new RwFlags(0);

    /** Polls the device for completion; for direct I/O. */
    public static final RwFlags HIPRI = new RwFlags(LinuxFsConstants.RWF_HIPRI);

    /** Makes this write durable, as {@code fdatasync} would. */
    public static final RwFlags DSYNC = new RwFlags(LinuxFsConstants.RWF_DSYNC);

    /** Makes this write durable, as {@code fsync} would. */
    public static final RwFlags SYNC = new RwFlags(LinuxFsConstants.RWF_SYNC);

    /** Fails with {@code EAGAIN} where it would wait, for the disk too. */
    public static final RwFlags NOWAIT = new RwFlags(LinuxFsConstants.RWF_NOWAIT);

    /** Appends, whatever the offset. */
    public static final RwFlags APPEND = new RwFlags(LinuxFsConstants.RWF_APPEND);

    /** Writes at the offset, although the file was opened to append. */
    public static final RwFlags NOAPPEND = new RwFlags(LinuxFsConstants.RWF_NOAPPEND);

    /** Keeps a power failure from tearing this write, where the device can. */
    public static final RwFlags ATOMIC = new RwFlags(LinuxFsConstants.RWF_ATOMIC);

    private RwFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static RwFlags ofBits(int bits) {
        return new RwFlags(bits);
    }

    @Override
    protected RwFlags with(int bits) {
        return new RwFlags(bits);
    }
}
