package dev.ferrule.posix.net;

import dev.ferrule.posix.io.Fd;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Ancillary data, sent or received beside a message. A kind that has no type of its own is {@link
 * Raw}.
 */
@SuppressWarnings("exports")
public sealed interface ControlMessage {
    /**
     * Descriptors, over a Unix socket: {@code SCM_RIGHTS}. The sender keeps its own. The receiver
     * gets new ones, close-on-exec.
     *
     * @param descriptors at most 253 on Linux
     */
    record Rights(List<Fd> descriptors) implements ControlMessage {
        /** Copies the list. */
        public Rights {
            descriptors = List.copyOf(descriptors);
        }
    }

    /**
     * A process and its user, as the kernel vouches for them: {@code SCM_CREDENTIALS}. Received
     * with {@link SockOpt#PASSCRED}. Only a privileged sender may give another's.
     *
     * @param pid the process
     * @param uid its user
     * @param gid its group
     */
    record Credentials(int pid, long uid, long gid) implements ControlMessage {}

    /**
     * The sending process, as a descriptor that the receiver owns: {@code SCM_PIDFD}. Only
     * received, with {@link SockOpt#PASSPIDFD}.
     *
     * @param pidfd refers to the process
     */
    record Pidfd(Fd pidfd) implements ControlMessage {}

    /**
     * This machine's end of a datagram: {@code IP_PKTINFO} or {@code IPV6_PKTINFO}. Received with
     * {@link SockOpt#IP_PKTINFO} or {@link SockOpt#IPV6_RECVPKTINFO}.
     *
     * @param local the address to answer it from, or to send it from
     * @param destination the address that it was sent to, which may be a broadcast or a group;
     *     unused in sending
     * @param interfaceIndex the interface that it came in by, or the one to send it by; 0 for any
     */
    record PacketInfo(IpAddress local, IpAddress destination, int interfaceIndex)
            implements ControlMessage {
        /** Makes one to send with. */
        public PacketInfo(IpAddress local, int interfaceIndex) {
            this(local, local, interfaceIndex);
        }
    }

    /**
     * When a message arrived: {@code SCM_TIMESTAMPNS} or {@code SCM_TIMESTAMP}. Only received, with
     * {@link SockOpt#TIMESTAMPNS}.
     *
     * @param time by the real-time clock
     */
    record Timestamp(Instant time) implements ControlMessage {}

    /**
     * The message is several UDP datagrams in a row. Sent, it has the kernel cut them apart: {@code
     * UDP_SEGMENT}. Received, with {@link SockOpt#UDP_GRO}, it tells where to cut.
     *
     * @param size that of each datagram but the last, up to 65535
     */
    record SegmentSize(int size) implements ControlMessage {}

    /** Any other kind, as its bytes. */
    final class Raw implements ControlMessage {
        private final int level;
        private final int type;
        private final byte[] data;

        /** Makes a message of C's {@code cmsg_level}, {@code cmsg_type} and data. */
        public Raw(int level, int type, byte[] data) {
            this.level = level;
            this.type = type;
            this.data = data.clone();
        }

        /** Returns {@code cmsg_level}. */
        public int level() {
            return level;
        }

        /** Returns {@code cmsg_type}. */
        public int type() {
            return type;
        }

        /** Returns a copy of the data. */
        public byte[] data() {
            return data.clone();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Raw raw
                    && level == raw.level
                    && type == raw.type
                    && Arrays.equals(data, raw.data);
        }

        @Override
        public int hashCode() {
            return Objects.hash(level, type, Arrays.hashCode(data));
        }

        @Override
        public String toString() {
            return "Raw[level="
                    + level
                    + ", type="
                    + type
                    + ", data="
                    + HexFormat.of().formatHex(data)
                    + "]";
        }
    }
}
