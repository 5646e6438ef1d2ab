package dev.ferrule.windows.internal;

import static dev.ferrule.generated.Errnos.ENOTTY;
import static dev.ferrule.windows.internal.Codes.refuse;

import dev.ferrule.generated.WinsizeStruct;
import dev.ferrule.generated.windows.WinConsoleScreenBufferInfo;
import dev.ferrule.posix.internal.Scratch;
import java.lang.foreign.MemorySegment;
import java.util.regex.Pattern;

/** The console, and the pipes that pass for a terminal. */
public final class Terminals {
    private static final Pattern CYGWIN_PTY =
            Pattern.compile("\\\\(msys|cygwin)-\\p{XDigit}+-pty\\d+-(from|to)-master.*");

    private Terminals() {}

    static boolean isCygwinPty(Scratch scratch, OpenFile file) {
        return file instanceof PipeFile pipe
                && Calls.result(() ->
                        CYGWIN_PTY.matcher(FileInfo.name(scratch, pipe.handle)).matches() ? 1 : 0)
                        == 1;
    }

    /** The type of the file won't do, since NUL is a character device too. */
    static long isatty(Scratch scratch, OpenFile file) {
        return (file instanceof DataFile stream
                                && Win32.GetConsoleMode(scratch, stream.handle, scratch.cell(0))
                                        > 0)
                        || isCygwinPty(scratch, file)
                ? 1
                : -ENOTTY;
    }

    static long windowSize(Scratch scratch, OpenFile file, MemorySegment size) {
        MemorySegment info = scratch.allocate(WinConsoleScreenBufferInfo.SIZE);
        refuse(
                !(file instanceof DataFile stream)
                        || Win32.GetConsoleScreenBufferInfo(scratch, stream.handle, info) < 0,
                ENOTTY);
        size.asSlice(0, WinsizeStruct.SIZE).fill((byte) 0);
        WinsizeStruct.ws_row(
                size,
                0,
                WinConsoleScreenBufferInfo.srWindow_Bottom(info, 0)
                        - WinConsoleScreenBufferInfo.srWindow_Top(info, 0)
                        + 1);
        WinsizeStruct.ws_col(
                size,
                0,
                WinConsoleScreenBufferInfo.srWindow_Right(info, 0)
                        - WinConsoleScreenBufferInfo.srWindow_Left(info, 0)
                        + 1);
        return 0;
    }
}
