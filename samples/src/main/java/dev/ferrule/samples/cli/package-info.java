/** What the subcommands share: exact arguments, and output as bytes. */
package dev.ferrule.samples.cli;
