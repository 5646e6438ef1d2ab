/** File mappings that have names. */
package dev.ferrule.windows.mem;
