package dev.ferrule.windows.system;

/** An {@code INPUT_RECORD}: something that happened at a console. */
public sealed interface ConsoleEvent {
    /**
     * A key went down or up.
     *
     * @param character the UTF-16 unit that it types, or 0 for a key such as an arrow
     */
    record Key(
            boolean down,
            int repeatCount,
            int virtualKeyCode,
            int virtualScanCode,
            char character,
            ControlKeys controlKeys)
            implements ConsoleEvent {}

    /**
     * The mouse was used at a cell of the screen buffer, in the mode {@code MOUSE_INPUT}.
     *
     * @param buttonState a bit for each button that is down, the leftmost lowest. For a turn of a
     *     wheel, the upper 16 bits are its signed distance
     */
    record Mouse(int column, int row, int buttonState, ControlKeys controlKeys, MouseFlags flags)
            implements ConsoleEvent {}

    /** The screen buffer has a new size, in the mode {@code WINDOW_INPUT}. */
    record BufferSize(int columns, int rows) implements ConsoleEvent {}

    /** An event that is Windows's own business, such as one of the menu or the focus. */
    record Other(int eventType) implements ConsoleEvent {}
}
