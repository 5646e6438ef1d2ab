/** A display of work under way, for a terminal. */
package dev.ferrule.samples.progress;
