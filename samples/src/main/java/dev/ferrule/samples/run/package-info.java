/** {@code ferrule run}: a command with its directory, limits, user, terminal and timeout. */
package dev.ferrule.samples.run;
