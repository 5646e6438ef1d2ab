/** The constants and struct layouts of Windows on x86-64, from the headers of mingw-w64. */
package dev.ferrule.generated.windows;
