/** Other processes, job objects, events and waits. */
package dev.ferrule.windows.process;
