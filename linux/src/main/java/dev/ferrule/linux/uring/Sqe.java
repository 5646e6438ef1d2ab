package dev.ferrule.linux.uring;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import dev.ferrule.generated.IoUringSqeStruct;
import dev.ferrule.generated.UringConstants;
import dev.ferrule.posix.internal.Pointers;
import java.lang.foreign.MemorySegment;
import java.util.Objects;

/**
 * An entry that is not yet submitted, for its flags and links. The ring uses the object again, so
 * don't keep it. The setters of single fields are for operations that have no method, and <b>can
 * crash the JVM</b> as a wrong pointer can.
 */
public final class Sqe {
    private final MemorySegment memory;
    private final long at;
    private final int size;

    /**
     * The flag that makes a new descriptor close-on-exec, which the kernel refuses for a slot, and
     * where it is.
     */
    private long closeOnExecAt;

    private int closeOnExec;

    Sqe(MemorySegment memory, long at, int size) {
        this.memory = memory;
        this.at = at;
        this.size = size;
    }

    void reset(int opcode, long userData) {
        for (int i = 0; i < size; i += Long.BYTES) {
            memory.set(JAVA_LONG_UNALIGNED, at + i, 0);
        }
        IoUringSqeStruct.opcode(memory, at, opcode);
        IoUringSqeStruct.user_data(memory, at, userData);
        closeOnExec = 0;
    }

    long userData() {
        return IoUringSqeStruct.user_data(memory, at);
    }

    Sqe descriptor(int number) {
        IoUringSqeStruct.fd(memory, at, number);
        return this;
    }

    Sqe flag(int bit) {
        IoUringSqeStruct.flags(memory, at, IoUringSqeStruct.flags(memory, at) | bit);
        return this;
    }

    /** The flag is in an int of this entry, or at the start of some memory. */
    Sqe makesDescriptor(int flag, long address) {
        closeOnExec = flag;
        closeOnExecAt = address;
        return this;
    }

    long addressOf(int field) {
        return memory.address() + at + field;
    }

    /**
     * Has the next entry start only after this one, and be canceled if this one fails or moves
     * fewer bytes than asked: {@code IOSQE_IO_LINK}.
     */
    public Sqe link() {
        return flag(UringConstants.IOSQE_IO_LINK);
    }

    /** Has the next entry start only after this one, however it ends: {@code IOSQE_IO_HARDLINK}. */
    public Sqe hardLink() {
        return flag(UringConstants.IOSQE_IO_HARDLINK);
    }

    /**
     * Has this entry wait for all before it, and all after it wait for this one: {@code
     * IOSQE_IO_DRAIN}.
     */
    public Sqe drain() {
        return flag(UringConstants.IOSQE_IO_DRAIN);
    }

    /** Has a worker do it, with no first attempt in the submitting call: {@code IOSQE_ASYNC}. */
    public Sqe async() {
        return flag(UringConstants.IOSQE_ASYNC);
    }

    /**
     * Has an open, an accept or a socket put its file in a slot of the registered table, and make
     * no descriptor. Use it by {@link IoUring#slot}.
     *
     * @throws IllegalStateException if it is another operation
     */
    public Sqe intoSlot(int slot) {
        return into(Slots.checked(slot) + 1);
    }

    /** As {@link #intoSlot}, for any free slot, which is then the result. */
    public Sqe intoFreeSlot() {
        return into(UringConstants.IORING_FILE_INDEX_ALLOC);
    }

    private Sqe into(int index) {
        if (closeOnExec == 0 || !memory.scope().isAlive()) {
            throw new IllegalStateException("this is not an entry that makes a descriptor");
        }
        MemorySegment flags = Pointers.segment(closeOnExecAt, Integer.BYTES);
        flags.set(JAVA_INT, 0, flags.get(JAVA_INT, 0) & ~closeOnExec);
        return fileIndex(index);
    }

    /** Called once the kernel has taken the entry, whose memory is then freed. */
    void retire() {
        closeOnExec = 0;
    }

    /**
     * Sets {@code ioprio}, which some operations use for flags.
     *
     * @throws IndexOutOfBoundsException unless it is from 0 to 65535
     */
    public Sqe ioprio(int value) {
        IoUringSqeStruct.ioprio(memory, at, sixteenBits(value));
        return this;
    }

    /** Sets {@code off}, also known as {@code addr2}. */
    public Sqe offset(long value) {
        IoUringSqeStruct.off(memory, at, value);
        return this;
    }

    /** Sets {@code addr}. */
    public Sqe address(long value) {
        IoUringSqeStruct.addr(memory, at, value);
        return this;
    }

    /** Sets {@code len}. */
    public Sqe length(int value) {
        IoUringSqeStruct.len(memory, at, value);
        return this;
    }

    /** Sets {@code rw_flags}, or whatever the operation calls its flags. */
    public Sqe opFlags(int value) {
        IoUringSqeStruct.rw_flags(memory, at, value);
        return this;
    }

    /**
     * Sets {@code buf_index}, also known as {@code buf_group}.
     *
     * @throws IndexOutOfBoundsException unless it is from 0 to 65535
     */
    public Sqe bufferIndex(int value) {
        IoUringSqeStruct.buf_index(memory, at, sixteenBits(value));
        return this;
    }

    /** Sets {@code file_index}, also known as {@code splice_fd_in} and {@code addr_len}. */
    public Sqe fileIndex(int value) {
        IoUringSqeStruct.file_index(memory, at, value);
        return this;
    }

    /** Sets {@code addr3}. */
    public Sqe address3(long value) {
        IoUringSqeStruct.addr3(memory, at, value);
        return this;
    }

    private static int sixteenBits(int value) {
        return Objects.checkIndex(value, 1 << Short.SIZE);
    }

    /** Returns the entry's bytes. */
    public MemorySegment bytes() {
        return memory.asSlice(at, size);
    }
}
