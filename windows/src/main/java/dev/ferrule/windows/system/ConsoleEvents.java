package dev.ferrule.windows.system;

import static dev.ferrule.generated.windows.KernelConstants.KEY_EVENT;
import static dev.ferrule.generated.windows.KernelConstants.MOUSE_EVENT;
import static dev.ferrule.generated.windows.KernelConstants.WINDOW_BUFFER_SIZE_EVENT;

import dev.ferrule.generated.windows.WinInputRecord;
import java.lang.foreign.MemorySegment;

/** Reads an {@code INPUT_RECORD}. */
final class ConsoleEvents {
    private ConsoleEvents() {}

    static ConsoleEvent decode(MemorySegment event) {
        int type = (int) WinInputRecord.EventType(event, 0);
        return switch (type) {
            case KEY_EVENT -> key(event);
            case MOUSE_EVENT -> mouse(event);
            case WINDOW_BUFFER_SIZE_EVENT ->
                    new ConsoleEvent.BufferSize(
                            (int) WinInputRecord.Event_WindowBufferSizeEvent_dwSize_X(event, 0),
                            (int) WinInputRecord.Event_WindowBufferSizeEvent_dwSize_Y(event, 0));
            default -> new ConsoleEvent.Other(type);
        };
    }

    private static ConsoleEvent key(MemorySegment event) {
        return new ConsoleEvent.Key(
                WinInputRecord.Event_KeyEvent_bKeyDown(event, 0) != 0,
                (int) WinInputRecord.Event_KeyEvent_wRepeatCount(event, 0),
                (int) WinInputRecord.Event_KeyEvent_wVirtualKeyCode(event, 0),
                (int) WinInputRecord.Event_KeyEvent_wVirtualScanCode(event, 0),
                (char) WinInputRecord.Event_KeyEvent_uChar_UnicodeChar(event, 0),
                ControlKeys.ofBits(
                        (int) WinInputRecord.Event_KeyEvent_dwControlKeyState(event, 0)));
    }

    private static ConsoleEvent mouse(MemorySegment event) {
        return new ConsoleEvent.Mouse(
                (int) WinInputRecord.Event_MouseEvent_dwMousePosition_X(event, 0),
                (int) WinInputRecord.Event_MouseEvent_dwMousePosition_Y(event, 0),
                (int) WinInputRecord.Event_MouseEvent_dwButtonState(event, 0),
                ControlKeys.ofBits(
                        (int) WinInputRecord.Event_MouseEvent_dwControlKeyState(event, 0)),
                MouseFlags.ofBits((int) WinInputRecord.Event_MouseEvent_dwEventFlags(event, 0)));
    }
}
