package dev.ferrule.windows.io;

import static dev.ferrule.generated.windows.FileConstants.PIPE_READMODE_MESSAGE;
import static dev.ferrule.generated.windows.FileConstants.PIPE_REJECT_REMOTE_CLIENTS;
import static dev.ferrule.generated.windows.FileConstants.PIPE_TYPE_MESSAGE;
import static dev.ferrule.generated.windows.FileConstants.PIPE_UNLIMITED_INSTANCES;
import static dev.ferrule.windows.internal.Codes.check;
import static java.lang.foreign.MemorySegment.NULL;

import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.windows.internal.Calls;
import dev.ferrule.windows.internal.KernelObjects;
import dev.ferrule.windows.internal.Wide;
import dev.ferrule.windows.internal.Win32;

/** The server of a named pipe. A client opens the name as it does a file. */
public final class NamedPipes {
    private static final int BUFFER_SIZE = 64 << 10;

    private NamedPipes() {}

    /**
     * Creates an instance of a pipe that takes no remote clients, as {@code CreateNamedPipeW} does.
     *
     * @param name such as {@code \\.\pipe\name}
     * @param messages whether each write stays one message
     */
    public static Fd createNamedPipe(String name, PipeMode mode, boolean messages)
            throws ErrnoException {
        return Calls.run(
                "CreateNamedPipeW",
                name,
                scratch ->
                        KernelObjects.pipeServer(
                                scratch,
                                Win32.CreateNamedPipeW(
                                        scratch,
                                        Wide.of(scratch, name),
                                        mode.bits(),
                                        PIPE_REJECT_REMOTE_CLIENTS
                                                | (messages
                                                        ? PIPE_TYPE_MESSAGE | PIPE_READMODE_MESSAGE
                                                        : 0),
                                        PIPE_UNLIMITED_INSTANCES,
                                        BUFFER_SIZE,
                                        BUFFER_SIZE,
                                        0,
                                        NULL),
                                messages));
    }

    /**
     * Waits for a client, as {@code ConnectNamedPipe} does. It returns at once if one has come
     * already, even one that has gone again: what that wrote can be read. Call {@link
     * #disconnectNamedPipe} between clients.
     */
    public static void connectNamedPipe(Fd pipe) throws ErrnoException {
        Calls.run(
                "ConnectNamedPipe",
                scratch ->
                        KernelObjects.connectPipe(scratch, scratch.pin("ConnectNamedPipe", pipe)));
    }

    /** Cuts the client off, and drops what it has not read, as {@code DisconnectNamedPipe} does. */
    public static void disconnectNamedPipe(Fd pipe) throws ErrnoException {
        Calls.on(
                "DisconnectNamedPipe",
                pipe,
                (scratch, handle) -> check(Win32.DisconnectNamedPipe(scratch, handle)));
    }
}
