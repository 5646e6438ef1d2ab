package dev.ferrule.posix.net;

import dev.ferrule.posix.ErrnoException;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** IP addresses as text. */
final class IpText {
    private static final int GROUPS = 8;
    private static final int LONGEST = 64;

    private IpText() {}

    static @Nullable IpAddress parse(String text) {
        if (text.length() > LONGEST) {
            return null;
        }
        return text.contains(":") ? ipv6(text) : ipv4(text);
    }

    private static @Nullable Ipv4Address ipv4(String text) {
        String[] parts = text.split("\\.", -1);
        int bits = 0;
        for (String part : parts) {
            long number = decimal(part, 255);
            if (number < 0) {
                return null;
            }
            bits = bits << 8 | (int) number;
        }
        return parts.length == 4 ? new Ipv4Address(bits) : null;
    }

    /** Returns -1 unless it is ASCII digits with no leading zero, which C would read as octal. */
    static long decimal(String text, long highest) {
        boolean plain =
                !text.isEmpty()
                        && text.length() <= 10
                        && text.chars().allMatch(IpText::isDigit)
                        && (text.length() == 1 || text.charAt(0) != '0');
        return plain && Long.parseLong(text) <= highest ? Long.parseLong(text) : -1;
    }

    private static boolean isDigit(int c) {
        return c >= '0' && c <= '9';
    }

    private static @Nullable Ipv6Address ipv6(String text) {
        String[] scoped = text.split("%", 2);
        String[] halves = scoped[0].split("::", -1);
        ByteBuffer head = groups(halves[0], halves.length == 1);
        ByteBuffer tail = groups(halves.length == 2 ? halves[1] : "", /* last= */ true);
        if (head == null || tail == null || halves.length > 2) {
            return null;
        }
        int missing = 2 * GROUPS - head.remaining() - tail.remaining();
        long scope = scoped.length == 1 ? 0 : scope(scoped[1]);
        if (scope < 0 || (halves.length == 1 ? missing != 0 : missing <= 0)) {
            return null;
        }
        ByteBuffer all = ByteBuffer.allocate(2 * GROUPS).put(head).put(new byte[missing]).put(tail);
        return new Ipv6Address(all.getLong(0), all.getLong(Long.BYTES), (int) scope);
    }

    /** Only the last run of groups may end in an IPv4 address. */
    private static @Nullable ByteBuffer groups(String text, boolean last) {
        String[] parts = text.isEmpty() ? new String[0] : text.split(":", -1);
        ByteBuffer bytes = ByteBuffer.allocate(2 * parts.length + 2);
        for (int i = 0; i < parts.length; i++) {
            String part = parts[i];
            Ipv4Address v4 = last && i == parts.length - 1 ? ipv4(part) : null;
            if (v4 != null) {
                bytes.putInt(v4.bits());
            } else if (!part.isEmpty()
                    && part.length() <= 4
                    && part.chars().allMatch(HexFormat::isHexDigit)) {
                bytes.putShort((short) HexFormat.fromHexDigits(part));
            } else {
                return null;
            }
        }
        return bytes.flip();
    }

    private static long scope(String text) {
        try {
            return text.chars().allMatch(IpText::isDigit)
                    ? decimal(text, 0xffff_ffffL)
                    : NetDb.ifNametoindex(text);
        } catch (ErrnoException e) {
            return -1;
        }
    }

    static String print(Ipv6Address address) {
        String text =
                address.mappedIpv4().map(v4 -> "::ffff:" + v4).orElseGet(() -> shorten(address));
        return address.scope() == 0 ? text : text + "%" + Integer.toUnsignedString(address.scope());
    }

    /** Leaves out the first of the longest runs of zeros, if it has two groups at least. */
    private static String shorten(Ipv6Address address) {
        List<String> groups =
                ByteBuffer.wrap(address.bytes())
                        .asCharBuffer()
                        .chars()
                        .mapToObj(Integer::toHexString)
                        .toList();
        for (int length = GROUPS; length >= 2; length--) {
            int start = Collections.indexOfSubList(groups, Collections.nCopies(length, "0"));
            if (start >= 0) {
                return String.join(":", groups.subList(0, start))
                        + "::"
                        + String.join(":", groups.subList(start + length, GROUPS));
            }
        }
        return String.join(":", groups);
    }
}
