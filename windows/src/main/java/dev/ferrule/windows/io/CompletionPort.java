package dev.ferrule.windows.io;

import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.ENODATA;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_BROKEN_PIPE;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_HANDLE_EOF;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_IO_PENDING;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_MORE_DATA;
import static dev.ferrule.generated.windows.ErrorCodes.WAIT_TIMEOUT;
import static dev.ferrule.generated.windows.KernelConstants.INVALID_HANDLE_VALUE;
import static dev.ferrule.windows.internal.Codes.check;
import static dev.ferrule.windows.internal.Codes.refuse;
import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dev.ferrule.generated.windows.WinOverlapped;
import dev.ferrule.generated.windows.WinOverlappedEntry;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.windows.internal.Calls;
import dev.ferrule.windows.internal.Codes;
import dev.ferrule.windows.internal.KernelObjects;
import dev.ferrule.windows.internal.Win32;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * An I/O completion port. It owns the memory of each operation until that has ended, so nothing
 * that a caller closes can be written to. Any thread may use it.
 */
public final class CompletionPort implements AutoCloseable {
    private static final String TAKE = "GetQueuedCompletionStatusEx";
    private static final int CLOSING_TURN_MILLIS = 20;

    /** An operation under way. Its own descriptor keeps the handle open. */
    private record Pending(
            Fd file,
            long handle,
            long token,
            boolean reads,
            MemorySegment state,
            MemorySegment buffer) {}

    private final Fd port;
    private final Map<Long, Pending> pending = new ConcurrentHashMap<>();
    private boolean closing;

    private CompletionPort(Fd port) {
        this.port = port;
    }

    /** Creates a port, as {@code CreateIoCompletionPort} does. */
    public static CompletionPort create() throws ErrnoException {
        return Calls.run(
                "CreateIoCompletionPort",
                scratch ->
                        new CompletionPort(
                                Calls.object(
                                        Win32.CreateIoCompletionPort(
                                                scratch,
                                                INVALID_HANDLE_VALUE,
                                                0,
                                                0,
                                                Integer.MAX_VALUE))));
    }

    /**
     * Sends here the completions of a socket, or of a file or pipe that was opened as overlapped.
     */
    public synchronized void associate(Fd file, long key) throws ErrnoException {
        String call = "CreateIoCompletionPort";
        Calls.on(
                call,
                port,
                (scratch, handle) -> {
                    int number = scratch.pin(call, file);
                    check(
                            Win32.CreateIoCompletionPort(
                                    scratch, KernelObjects.overlapped(number), handle, key, 0));
                    KernelObjects.setPort(number, this);
                    return handle;
                });
    }

    /** Queues a packet, as {@code PostQueuedCompletionStatus} does. */
    public void post(long key, int count) throws ErrnoException {
        Calls.on(
                "PostQueuedCompletionStatus",
                port,
                (scratch, handle) ->
                        check(Win32.PostQueuedCompletionStatus(scratch, handle, count, key, NULL)));
    }

    /**
     * Starts a read of an associated file. If that fails at once it throws, and no packet comes; at
     * the end of a file the error is then {@code ENODATA}.
     */
    public void read(long token, Fd file, int length, long offset) throws ErrnoException {
        start("ReadFile", token, file, true, Arena.ofAuto().allocate(length), offset);
    }

    /**
     * Starts a write of a copy of the bytes to an associated file. If that fails at once it throws,
     * and no packet comes.
     */
    public void write(long token, Fd file, byte[] data, long offset) throws ErrnoException {
        start(
                "WriteFile",
                token,
                file,
                false,
                Arena.ofAuto().allocate(data.length).copyFrom(MemorySegment.ofArray(data)),
                offset);
    }

    private synchronized void start(
            String call, long token, Fd file, boolean reads, MemorySegment buffer, long offset)
            throws ErrnoException {
        Calls.run(
                call,
                scratch -> {
                    int number = scratch.pin(call, file);
                    refuse(closing, EBADF);
                    refuse(offset < 0 || !KernelObjects.hasPort(number, this), EINVAL);
                    MemorySegment state =
                            Arena.ofAuto().allocate(WinOverlapped.SIZE, WinOverlapped.ALIGNMENT);
                    WinOverlapped.Offset(state, 0, offset);
                    WinOverlapped.OffsetHigh(state, 0, offset >>> Integer.SIZE);
                    long handle = KernelObjects.overlapped(number);
                    var operation = new Pending(Io.dup(file), handle, token, reads, state, buffer);
                    pending.put(state.address(), operation);
                    int size = (int) buffer.byteSize();
                    long result =
                            reads
                                    ? Win32.ReadFile(scratch, handle, buffer, size, NULL, state)
                                    : Win32.WriteFile(scratch, handle, buffer, size, NULL, state);
                    if (result < 0
                            && !Codes.is(result, ERROR_IO_PENDING)
                            && !Codes.is(result, ERROR_MORE_DATA)) {
                        pending.remove(state.address());
                        operation.file.close();
                        check(Codes.is(result, ERROR_HANDLE_EOF) ? -ENODATA : result);
                    }
                    return result;
                });
    }

    /**
     * Returns the next packet, or nothing if the time passes.
     *
     * @throws ErrnoException.Canceled if the thread is interrupted
     */
    public Optional<PortPacket> take(Duration timeout) throws ErrnoException {
        return Calls.on(
                TAKE,
                port,
                (scratch, handle) -> {
                    MemorySegment entry = scratch.allocate(WinOverlappedEntry.SIZE);
                    MemorySegment count = scratch.cell(0);
                    long result =
                            KernelObjects.inTurns(
                                    List.of(port),
                                    Deadline.after(timeout),
                                    millis ->
                                            Win32.GetQueuedCompletionStatusEx(
                                                    scratch, handle, entry, 1, count, millis, 0));
                    return result == WAIT_TIMEOUT ? Optional.empty() : Optional.of(finish(entry));
                });
    }

    private synchronized PortPacket finish(MemorySegment entry) throws ErrnoException {
        long key = WinOverlappedEntry.lpCompletionKey(entry, 0);
        long count = WinOverlappedEntry.dwNumberOfBytesTransferred(entry, 0);
        Pending done = pending.remove(WinOverlappedEntry.lpOverlapped(entry, 0));
        if (done == null) {
            return new PortPacket(key, 0, count, new byte[0]);
        }
        done.file.close();
        int status = (int) WinOverlapped.Internal(done.state, 0);
        boolean ended =
                done.reads
                        && status < 0
                        && (Codes.toWin32(status) == ERROR_HANDLE_EOF
                                || Codes.toWin32(status) == ERROR_BROKEN_PIPE);
        return new PortPacket(
                key,
                done.token,
                status >= 0 || ended ? count : Codes.ntstatus(status),
                done.buffer.asSlice(0, done.reads ? count : 0).toArray(JAVA_BYTE));
    }

    /** Cancels what is under way, waits until Windows has let go of it, and closes the port. */
    @Override
    public void close() throws ErrnoException {
        synchronized (this) {
            if (closing) {
                return;
            }
            closing = true;
            Calls.run(
                    "CancelIoEx",
                    scratch -> {
                        pending.values()
                                .forEach(operation ->
                                        Win32.CancelIoEx(
                                                scratch, operation.handle, operation.state));
                        return 0;
                    });
        }
        while (!pending.isEmpty()) {
            Calls.on(
                    TAKE,
                    port,
                    (scratch, handle) -> {
                        MemorySegment entry = scratch.allocate(WinOverlappedEntry.SIZE);
                        return Win32.GetQueuedCompletionStatusEx(
                                                scratch,
                                                handle,
                                                entry,
                                                1,
                                                scratch.cell(0),
                                                CLOSING_TURN_MILLIS,
                                                0)
                                        < 0
                                ? 0
                                : finish(entry).key();
                    });
        }
        port.close();
    }
}
