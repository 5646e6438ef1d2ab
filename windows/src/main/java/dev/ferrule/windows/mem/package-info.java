/** File mappings that have names, and the state of virtual memory. */
package dev.ferrule.windows.mem;
