/**
 * The back end of the portable API on Windows, and what the Win32 wrappers share with it. A failure
 * travels here as a {@code Failure}, and leaves as a result or an {@code ErrnoException}.
 */
package dev.ferrule.windows.internal;
