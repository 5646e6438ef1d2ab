/** {@code ferrule watch}: the changes in a tree, as they happen. */
package dev.ferrule.samples.watch;
