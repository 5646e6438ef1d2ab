package dev.ferrule.linux.uring;

import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.ENOSYS;

import dev.ferrule.generated.IoConstants;
import dev.ferrule.generated.IoUringSqeStruct;
import dev.ferrule.generated.IovecStruct;
import dev.ferrule.generated.OpenHowStruct;
import dev.ferrule.generated.StatxStruct;
import dev.ferrule.generated.UringConstants;
import dev.ferrule.linux.fs.FallocateFlags;
import dev.ferrule.linux.fs.RenameFlags;
import dev.ferrule.linux.fs.ResolveFlags;
import dev.ferrule.linux.fs.Statx;
import dev.ferrule.linux.fs.StatxMask;
import dev.ferrule.linux.fs.SyncRangeFlags;
import dev.ferrule.linux.fs.XattrFlags;
import dev.ferrule.linux.internal.OpenHow;
import dev.ferrule.linux.io.SpliceFlags;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.fs.FileAdvice;
import dev.ferrule.posix.internal.Descriptor;
import dev.ferrule.posix.internal.Errors;
import dev.ferrule.posix.internal.PathForm;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.Utf8;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.mem.Mem;
import dev.ferrule.posix.mem.MemoryAdvice;
import java.lang.foreign.MemorySegment;

/** The entries of an {@link IoUring} for files. That class gives the rules for all entries. */
abstract sealed class FileEntries extends ControlEntries permits SocketEntries {
    FileEntries(SubmissionQueue queue) {
        super(queue);
    }

    /** Whether the kernel copies the path of a {@code statx} when it takes the entry. */
    abstract boolean copiesStatxPath() throws ErrnoException;

    /** Reads into a buffer, at an offset or at {@link IoUring#CURRENT_OFFSET}. */
    public Sqe read(long userData, Fd fd, MemorySegment buffer, long offset) throws ErrnoException {
        Sqe sqe = on(RingOpcode.READ, userData, fd);
        return queue.commit(sqe.address(writable(buffer)).length(size(buffer)).offset(offset));
    }

    /** Reads into a buffer that the kernel picks from a group. */
    public Sqe read(long userData, Fd fd, int group, long offset) throws ErrnoException {
        Sqe sqe = on(RingOpcode.READ, userData, fd);
        return queue.commit(
                sqe.flag(UringConstants.IOSQE_BUFFER_SELECT).bufferIndex(group).offset(offset));
    }

    /** Reads a pipe or the like into a buffer of a group, each time it has data. */
    public Sqe readMultishot(long userData, Fd fd, int group) throws ErrnoException {
        Sqe sqe = on(RingOpcode.READ_MULTISHOT, userData, fd);
        return queue.commit(
                sqe.flag(UringConstants.IOSQE_BUFFER_SELECT)
                        .bufferIndex(group)
                        .offset(IoUring.CURRENT_OFFSET));
    }

    /** Writes a buffer, at an offset or at {@link IoUring#CURRENT_OFFSET}. */
    public Sqe write(long userData, Fd fd, MemorySegment buffer, long offset)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.WRITE, userData, fd);
        return queue.commit(sqe.address(readable(buffer)).length(size(buffer)).offset(offset));
    }

    /** Reads into a part of the registered buffer at an index. */
    public Sqe readFixed(long userData, Fd fd, MemorySegment buffer, long offset, int index)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.READ_FIXED, userData, fd);
        return queue.commit(
                sqe.address(writable(buffer))
                        .length(size(buffer))
                        .offset(offset)
                        .bufferIndex(index));
    }

    /** Writes a part of the registered buffer at an index. */
    public Sqe writeFixed(long userData, Fd fd, MemorySegment buffer, long offset, int index)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.WRITE_FIXED, userData, fd);
        return queue.commit(
                sqe.address(readable(buffer))
                        .length(size(buffer))
                        .offset(offset)
                        .bufferIndex(index));
    }

    /** Reads into several buffers. */
    public Sqe readv(long userData, Fd fd, MemorySegment[] buffers, long offset)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.READV, userData, fd);
        return queue.commit(
                sqe.address(vectors(buffers, /* fills= */ true))
                        .length(buffers.length)
                        .offset(offset));
    }

    /** Writes several buffers. */
    public Sqe writev(long userData, Fd fd, MemorySegment[] buffers, long offset)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.WRITEV, userData, fd);
        return queue.commit(
                sqe.address(vectors(buffers, /* fills= */ false))
                        .length(buffers.length)
                        .offset(offset));
    }

    /** Stores a file. It doesn't wait for earlier writes unless it is linked to them. */
    public Sqe fsync(long userData, Fd fd) throws ErrnoException {
        Sqe sqe = on(RingOpcode.FSYNC, userData, fd);
        return queue.commit(sqe);
    }

    /** As {@link #fsync}, without metadata that reading doesn't need. */
    public Sqe fdatasync(long userData, Fd fd) throws ErrnoException {
        Sqe sqe = on(RingOpcode.FSYNC, userData, fd);
        return queue.commit(sqe.opFlags(UringConstants.IORING_FSYNC_DATASYNC));
    }

    /** Writes a range out, as {@code sync_file_range(2)} does. */
    public Sqe syncFileRange(long userData, Fd fd, long offset, int length, SyncRangeFlags flags)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.SYNC_FILE_RANGE, userData, fd);
        return queue.commit(sqe.offset(offset).length(length).opFlags(flags.bits()));
    }

    /** Takes or frees space, as {@code fallocate(2)} does. */
    public Sqe fallocate(long userData, Fd fd, FallocateFlags flags, long offset, long length)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.FALLOCATE, userData, fd);
        return queue.commit(sqe.length(flags.bits()).offset(offset).address(length));
    }

    /** Sets a file's size. */
    public Sqe ftruncate(long userData, Fd fd, long length) throws ErrnoException {
        Sqe sqe = on(RingOpcode.FTRUNCATE, userData, fd);
        return queue.commit(sqe.offset(length));
    }

    /** Tells how a file will be read, as {@code posix_fadvise(2)} does. */
    public Sqe fadvise(long userData, Fd fd, long offset, int length, FileAdvice advice)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.FADVISE, userData, fd);
        return queue.commit(sqe.offset(offset).length(length).opFlags(advice.code()));
    }

    /** Tells how whole pages of a mapping will be used, as {@code madvise(2)} does. */
    public Sqe madvise(long userData, MemorySegment pages, MemoryAdvice advice)
            throws ErrnoException {
        Sqe sqe = begin(RingOpcode.MADVISE, userData);
        Errors.check(
                "madvise",
                Mem.isAligned(pages.byteSize()) && pages.byteSize() == size(pages) ? 0 : -EINVAL);
        return queue.commit(
                sqe.address(readable(pages)).length(size(pages)).opFlags(advice.code()));
    }

    /** Opens a file, close-on-exec. */
    public Sqe openat(long userData, Fd dir, String path, OpenFlags flags, int mode)
            throws ErrnoException {
        Sqe sqe = at(RingOpcode.OPENAT, userData, dir);
        return queue.commit(
                sqe.address(text(path))
                        .length(mode)
                        .opFlags(flags.or(OpenFlags.CLOEXEC).bits())
                        .makesDescriptor(
                                IoConstants.O_CLOEXEC,
                                sqe.addressOf(IoUringSqeStruct.rw_flags$OFFSET)));
    }

    /** As {@link #openat}, with limits on the path, as {@code openat2(2)} does. */
    public Sqe openat2(
            long userData, Fd dir, String path, OpenFlags flags, int mode, ResolveFlags resolve)
            throws ErrnoException {
        Sqe sqe = at(RingOpcode.OPENAT2, userData, dir);
        MemorySegment how = queue.allocate(OpenHowStruct.SIZE);
        OpenHow.write(how, flags, mode, resolve);
        return queue.commit(
                sqe.address(text(path))
                        .length(OpenHowStruct.SIZE)
                        .offset(how.address())
                        .makesDescriptor(
                                IoConstants.O_CLOEXEC, how.address() + OpenHowStruct.flags$OFFSET));
    }

    /**
     * Closes a descriptor, which it takes over as {@link Fd#release} does, or empties a slot. If
     * the entry is never submitted or is canceled, the descriptor leaks, so put it after a {@link
     * Sqe#hardLink} and not a soft one.
     *
     * @throws ErrnoException.InvalidArgument if it is borrowed
     * @throws ErrnoException {@code EBUSY} if a call outside this ring is using it
     */
    public Sqe close(long userData, Fd fd) throws ErrnoException {
        Sqe sqe = begin(RingOpcode.CLOSE, userData);
        int number = fd.number();
        return queue.commit(
                Slots.isSlot(number)
                        ? sqe.fileIndex(Slots.slot(number) + 1)
                        : sqe.descriptor(queue.takeOver((Descriptor) fd)));
    }

    /**
     * Fills a {@code struct statx}, which {@link Statx#from} reads. It takes {@link Statx#SIZE}
     * bytes.
     *
     * @throws ErrnoException.Unsupported before Linux 5.18, which would read the path after its
     *     copy is freed
     */
    public Sqe statx(
            long userData, Fd dir, String path, AtFlags flags, StatxMask mask, MemorySegment out)
            throws ErrnoException {
        Errors.check("statx", copiesStatxPath() ? 0 : -ENOSYS);
        Sqe sqe = at(RingOpcode.STATX, userData, dir);
        return queue.commit(
                sqe.address(text(path))
                        .opFlags(flags.bits())
                        .length(mask.bits())
                        .offset(writable(out.asSlice(0, StatxStruct.SIZE))));
    }

    /** Renames, as {@code renameat2(2)} does. */
    public Sqe renameat(
            long userData, Fd fromDir, String from, Fd toDir, String to, RenameFlags flags)
            throws ErrnoException {
        Sqe sqe = at(RingOpcode.RENAMEAT, userData, fromDir);
        return queue.commit(
                sqe.address(text(from))
                        .length(queue.hold(toDir))
                        .offset(text(to))
                        .opFlags(flags.bits()));
    }

    /** Makes a hard link. */
    public Sqe linkat(long userData, Fd fromDir, String from, Fd toDir, String to, AtFlags flags)
            throws ErrnoException {
        Sqe sqe = at(RingOpcode.LINKAT, userData, fromDir);
        return queue.commit(
                sqe.address(text(from))
                        .length(queue.hold(toDir))
                        .offset(text(to))
                        .opFlags(flags.bits()));
    }

    /** Removes a name. */
    public Sqe unlinkat(long userData, Fd dir, String path, AtFlags flags) throws ErrnoException {
        Sqe sqe = at(RingOpcode.UNLINKAT, userData, dir);
        return queue.commit(sqe.address(text(path)).opFlags(flags.bits()));
    }

    /** Makes a directory. */
    public Sqe mkdirat(long userData, Fd dir, String path, int mode) throws ErrnoException {
        Sqe sqe = at(RingOpcode.MKDIRAT, userData, dir);
        return queue.commit(sqe.address(text(path)).length(mode));
    }

    /** Makes a symbolic link. */
    public Sqe symlinkat(long userData, String target, Fd dir, String path) throws ErrnoException {
        Sqe sqe = at(RingOpcode.SYMLINKAT, userData, dir);
        return queue.commit(sqe.address(text(target)).offset(text(path)));
    }

    /** Reads an extended attribute into a buffer. */
    public Sqe getxattr(long userData, String path, String name, MemorySegment buffer)
            throws ErrnoException {
        Sqe sqe = begin(RingOpcode.GETXATTR, userData);
        return queue.commit(
                sqe.address(text(name))
                        .offset(writable(buffer))
                        .length(size(buffer))
                        .address3(text(path)));
    }

    /** As {@link #getxattr}, for an open file. */
    public Sqe fgetxattr(long userData, Fd fd, String name, MemorySegment buffer)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.FGETXATTR, userData, fd);
        return queue.commit(sqe.address(text(name)).offset(writable(buffer)).length(size(buffer)));
    }

    /** Sets an extended attribute. */
    public Sqe setxattr(long userData, String path, String name, byte[] value, XattrFlags flags)
            throws ErrnoException {
        Sqe sqe = begin(RingOpcode.SETXATTR, userData);
        return queue.commit(
                sqe.address(text(name))
                        .offset(copy(MemorySegment.ofArray(value)).address())
                        .length(value.length)
                        .opFlags(flags.bits())
                        .address3(text(path)));
    }

    /** As {@link #setxattr}, for an open file. */
    public Sqe fsetxattr(long userData, Fd fd, String name, byte[] value, XattrFlags flags)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.FSETXATTR, userData, fd);
        return queue.commit(
                sqe.address(text(name))
                        .offset(copy(MemorySegment.ofArray(value)).address())
                        .length(value.length)
                        .opFlags(flags.bits()));
    }

    /** Moves bytes to or from a pipe, as {@code splice(2)} does. */
    public Sqe splice(
            long userData,
            Fd in,
            long inOffset,
            Fd out,
            long outOffset,
            int length,
            SpliceFlags flags)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.SPLICE, userData, out);
        source(sqe, in, flags);
        return queue.commit(sqe.address(inOffset).offset(outOffset).length(length));
    }

    /** Copies bytes between pipes, as {@code tee(2)} does. */
    public Sqe tee(long userData, Fd in, Fd out, int length, SpliceFlags flags)
            throws ErrnoException {
        Sqe sqe = on(RingOpcode.TEE, userData, out);
        source(sqe, in, flags);
        return queue.commit(sqe.length(length));
    }

    private void source(Sqe sqe, Fd in, SpliceFlags flags) throws ErrnoException {
        int number = queue.hold(in);
        boolean slot = Slots.isSlot(number);
        sqe.fileIndex(slot ? Slots.slot(number) : number)
                .opFlags(flags.bits() | (slot ? UringConstants.SPLICE_F_FD_IN_FIXED : 0));
    }

    private MemorySegment copy(MemorySegment value) throws ErrnoException {
        return queue.allocate(value.byteSize()).copyFrom(value);
    }

    private long text(String path) throws ErrnoException {
        try (Scratch scratch = Scratch.open()) {
            MemorySegment encoded = PathForm.TEXT.encode(scratch, "io_uring_get_sqe", path);
            return copy(encoded.asSlice(0, Utf8.terminator(encoded) + 1)).address();
        }
    }

    private long vectors(MemorySegment[] buffers, boolean fills) throws ErrnoException {
        return describe(queue.allocate((long) buffers.length * IovecStruct.SIZE), buffers, fills)
                .address();
    }

    static MemorySegment describe(MemorySegment vectors, MemorySegment[] buffers, boolean fills) {
        for (int i = 0; i < buffers.length; i++) {
            MemorySegment buffer = buffers[i];
            IovecStruct.iov_base(
                    vectors,
                    (long) i * IovecStruct.SIZE,
                    fills ? writable(buffer) : readable(buffer));
            IovecStruct.iov_len(vectors, (long) i * IovecStruct.SIZE, buffer.byteSize());
        }
        return vectors;
    }
}
