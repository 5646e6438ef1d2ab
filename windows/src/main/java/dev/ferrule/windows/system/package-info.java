/** The console and the clocks. */
package dev.ferrule.windows.system;
