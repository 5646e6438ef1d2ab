package dev.ferrule.posix.net;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An address of any family, as its bytes. Calls return one only for families other than IPv4, IPv6
 * and Unix.
 *
 * {@snippet :
 * // The rest of a sockaddr_nl: padding, a port and groups, all zero.
 * Net.bind(socket, new RawSockAddr(AddressFamily.NETLINK, new byte[10]));
 * }
 */
@SuppressWarnings("exports")
public final class RawSockAddr implements SockAddr {
    private final AddressFamily family;
    private final byte[] data;

    /**
     * Makes an address of the bytes that follow the family in its C struct. A call refuses more
     * than 126 with {@code EINVAL}.
     */
    public RawSockAddr(AddressFamily family, byte[] data) {
        this.family = Objects.requireNonNull(family);
        this.data = data.clone();
    }

    @Override
    public AddressFamily family() {
        return family;
    }

    /** Returns a copy of the bytes that follow the family. */
    public byte[] data() {
        return data.clone();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RawSockAddr raw
                && family.equals(raw.family)
                && Arrays.equals(data, raw.data);
    }

    @Override
    public int hashCode() {
        return 31 * family.code() + Arrays.hashCode(data);
    }

    @Override
    public String toString() {
        return family + ":" + HexFormat.of().formatHex(data);
    }
}
