package dev.ferrule.linux.fs;

import dev.ferrule.generated.LinuxLibcConstants;
import dev.ferrule.posix.Flags;

/** The {@code XATTR_} flags of {@code setxattr}. */
public final class XattrFlags extends Flags<XattrFlags> {
    /** Creates or replaces. */
    public static final XattrFlags NONE = new XattrFlags(0);

    /** Fails if the attribute exists. */
    public static final XattrFlags CREATE = new XattrFlags(LinuxLibcConstants.XATTR_CREATE);

    /** Fails unless the attribute exists. */
    public static final XattrFlags REPLACE = new XattrFlags(LinuxLibcConstants.XATTR_REPLACE);

    private XattrFlags(int bits) {
        super(bits);
    }

    /** Returns the set with these raw bits, whether or not they have names here. */
    public static XattrFlags ofBits(int bits) {
        return new XattrFlags(bits);
    }

    @Override
    protected XattrFlags with(int bits) {
        return new XattrFlags(bits);
    }
}
