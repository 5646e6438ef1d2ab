/** Files, directories, links and locks as Win32 has them. No path is limited to 260 characters. */
package dev.ferrule.windows.fs;
