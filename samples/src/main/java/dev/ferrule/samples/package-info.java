/** The {@code ferrule} command: its entry point, and the list of its subcommands. */
package dev.ferrule.samples;
