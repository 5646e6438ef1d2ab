/**
 * {@code ferrule du}: threads scan parts of the tree, and one thread adds their findings up in the
 * order of a plain walk, so the output is the same however the work was shared.
 */
package dev.ferrule.samples.du;
