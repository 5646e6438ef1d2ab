/**
 * Reads the lists in {@code generated/symbols}, asks clang what the headers of each target say
 * about them, and writes the answers as Java. It needs only the JDK, so that {@code ./dev generate}
 * can run it from source.
 */
package dev.ferrule.generator;
