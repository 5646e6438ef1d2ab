package dev.ferrule.linux.uring;

import dev.ferrule.generated.UringConstants;

/**
 * An operation of a ring: C's {@code IORING_OP_} constants, as of Linux 6.12. Later releases may
 * add constants.
 */
public enum RingOpcode {
    /** {@code IORING_OP_NOP}. */
    NOP(UringConstants.IORING_OP_NOP),
    /** {@code IORING_OP_READV}. */
    READV(UringConstants.IORING_OP_READV),
    /** {@code IORING_OP_WRITEV}. */
    WRITEV(UringConstants.IORING_OP_WRITEV),
    /** {@code IORING_OP_FSYNC}. */
    FSYNC(UringConstants.IORING_OP_FSYNC),
    /** {@code IORING_OP_READ_FIXED}. */
    READ_FIXED(UringConstants.IORING_OP_READ_FIXED),
    /** {@code IORING_OP_WRITE_FIXED}. */
    WRITE_FIXED(UringConstants.IORING_OP_WRITE_FIXED),
    /** {@code IORING_OP_POLL_ADD}. */
    POLL_ADD(UringConstants.IORING_OP_POLL_ADD),
    /** {@code IORING_OP_POLL_REMOVE}. */
    POLL_REMOVE(UringConstants.IORING_OP_POLL_REMOVE),
    /** {@code IORING_OP_SYNC_FILE_RANGE}. */
    SYNC_FILE_RANGE(UringConstants.IORING_OP_SYNC_FILE_RANGE),
    /** {@code IORING_OP_SENDMSG}. */
    SENDMSG(UringConstants.IORING_OP_SENDMSG),
    /** {@code IORING_OP_RECVMSG}. */
    RECVMSG(UringConstants.IORING_OP_RECVMSG),
    /** {@code IORING_OP_TIMEOUT}. */
    TIMEOUT(UringConstants.IORING_OP_TIMEOUT),
    /** {@code IORING_OP_TIMEOUT_REMOVE}. */
    TIMEOUT_REMOVE(UringConstants.IORING_OP_TIMEOUT_REMOVE),
    /** {@code IORING_OP_ACCEPT}. */
    ACCEPT(UringConstants.IORING_OP_ACCEPT),
    /** {@code IORING_OP_ASYNC_CANCEL}. */
    ASYNC_CANCEL(UringConstants.IORING_OP_ASYNC_CANCEL),
    /** {@code IORING_OP_LINK_TIMEOUT}. */
    LINK_TIMEOUT(UringConstants.IORING_OP_LINK_TIMEOUT),
    /** {@code IORING_OP_CONNECT}. */
    CONNECT(UringConstants.IORING_OP_CONNECT),
    /** {@code IORING_OP_FALLOCATE}. */
    FALLOCATE(UringConstants.IORING_OP_FALLOCATE),
    /** {@code IORING_OP_OPENAT}. */
    OPENAT(UringConstants.IORING_OP_OPENAT),
    /** {@code IORING_OP_CLOSE}. */
    CLOSE(UringConstants.IORING_OP_CLOSE),
    /** {@code IORING_OP_FILES_UPDATE}. */
    FILES_UPDATE(UringConstants.IORING_OP_FILES_UPDATE),
    /** {@code IORING_OP_STATX}. */
    STATX(UringConstants.IORING_OP_STATX),
    /** {@code IORING_OP_READ}. */
    READ(UringConstants.IORING_OP_READ),
    /** {@code IORING_OP_WRITE}. */
    WRITE(UringConstants.IORING_OP_WRITE),
    /** {@code IORING_OP_FADVISE}. */
    FADVISE(UringConstants.IORING_OP_FADVISE),
    /** {@code IORING_OP_MADVISE}. */
    MADVISE(UringConstants.IORING_OP_MADVISE),
    /** {@code IORING_OP_SEND}. */
    SEND(UringConstants.IORING_OP_SEND),
    /** {@code IORING_OP_RECV}. */
    RECV(UringConstants.IORING_OP_RECV),
    /** {@code IORING_OP_OPENAT2}. */
    OPENAT2(UringConstants.IORING_OP_OPENAT2),
    /** {@code IORING_OP_EPOLL_CTL}. */
    EPOLL_CTL(UringConstants.IORING_OP_EPOLL_CTL),
    /** {@code IORING_OP_SPLICE}. */
    SPLICE(UringConstants.IORING_OP_SPLICE),
    /** {@code IORING_OP_PROVIDE_BUFFERS}. */
    PROVIDE_BUFFERS(UringConstants.IORING_OP_PROVIDE_BUFFERS),
    /** {@code IORING_OP_REMOVE_BUFFERS}. */
    REMOVE_BUFFERS(UringConstants.IORING_OP_REMOVE_BUFFERS),
    /** {@code IORING_OP_TEE}. */
    TEE(UringConstants.IORING_OP_TEE),
    /** {@code IORING_OP_SHUTDOWN}. */
    SHUTDOWN(UringConstants.IORING_OP_SHUTDOWN),
    /** {@code IORING_OP_RENAMEAT}. */
    RENAMEAT(UringConstants.IORING_OP_RENAMEAT),
    /** {@code IORING_OP_UNLINKAT}. */
    UNLINKAT(UringConstants.IORING_OP_UNLINKAT),
    /** {@code IORING_OP_MKDIRAT}. */
    MKDIRAT(UringConstants.IORING_OP_MKDIRAT),
    /** {@code IORING_OP_SYMLINKAT}. */
    SYMLINKAT(UringConstants.IORING_OP_SYMLINKAT),
    /** {@code IORING_OP_LINKAT}. */
    LINKAT(UringConstants.IORING_OP_LINKAT),
    /** {@code IORING_OP_MSG_RING}. */
    MSG_RING(UringConstants.IORING_OP_MSG_RING),
    /** {@code IORING_OP_FSETXATTR}. */
    FSETXATTR(UringConstants.IORING_OP_FSETXATTR),
    /** {@code IORING_OP_SETXATTR}. */
    SETXATTR(UringConstants.IORING_OP_SETXATTR),
    /** {@code IORING_OP_FGETXATTR}. */
    FGETXATTR(UringConstants.IORING_OP_FGETXATTR),
    /** {@code IORING_OP_GETXATTR}. */
    GETXATTR(UringConstants.IORING_OP_GETXATTR),
    /** {@code IORING_OP_SOCKET}. */
    SOCKET(UringConstants.IORING_OP_SOCKET),
    /** {@code IORING_OP_URING_CMD}. */
    URING_CMD(UringConstants.IORING_OP_URING_CMD),
    /** {@code IORING_OP_SEND_ZC}. */
    SEND_ZC(UringConstants.IORING_OP_SEND_ZC),
    /** {@code IORING_OP_SENDMSG_ZC}. */
    SENDMSG_ZC(UringConstants.IORING_OP_SENDMSG_ZC),
    /** {@code IORING_OP_READ_MULTISHOT}. */
    READ_MULTISHOT(UringConstants.IORING_OP_READ_MULTISHOT),
    /** {@code IORING_OP_WAITID}. */
    WAITID(UringConstants.IORING_OP_WAITID),
    /** {@code IORING_OP_FUTEX_WAIT}. */
    FUTEX_WAIT(UringConstants.IORING_OP_FUTEX_WAIT),
    /** {@code IORING_OP_FUTEX_WAKE}. */
    FUTEX_WAKE(UringConstants.IORING_OP_FUTEX_WAKE),
    /** {@code IORING_OP_FUTEX_WAITV}. */
    FUTEX_WAITV(UringConstants.IORING_OP_FUTEX_WAITV),
    /** {@code IORING_OP_FIXED_FD_INSTALL}. */
    FIXED_FD_INSTALL(UringConstants.IORING_OP_FIXED_FD_INSTALL),
    /** {@code IORING_OP_FTRUNCATE}. */
    FTRUNCATE(UringConstants.IORING_OP_FTRUNCATE),
    /** {@code IORING_OP_BIND}. */
    BIND(UringConstants.IORING_OP_BIND),
    /** {@code IORING_OP_LISTEN}. */
    LISTEN(UringConstants.IORING_OP_LISTEN);

    private final int code;

    RingOpcode(int code) {
        this.code = code;
    }

    /** Returns this platform's number for it. */
    public int code() {
        return code;
    }
}
