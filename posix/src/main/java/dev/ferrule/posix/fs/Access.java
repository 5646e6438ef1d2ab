package dev.ferrule.posix.fs;

import dev.ferrule.generated.FsConstants;
import dev.ferrule.posix.Flags;

/** What {@link Fs#access(String, Access)} checks for. */
public final class Access extends Flags<Access> {
    /** That the file exists. */
    public static final Access F_OK = new Access(FsConstants.F_OK);

    /** That it may be read. */
    public static final Access R_OK = new Access(FsConstants.R_OK);

    /** That it may be written. */
    public static final Access W_OK = new Access(FsConstants.W_OK);

    /** That it may be run, or searched if it is a directory. */
    public static final Access X_OK = new Access(FsConstants.X_OK);

    private Access(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static Access ofBits(int bits) {
        return new Access(bits);
    }

    @Override
    protected Access with(int bits) {
        return new Access(bits);
    }
}
