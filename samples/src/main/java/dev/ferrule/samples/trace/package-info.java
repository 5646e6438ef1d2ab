/** {@code ferrule trace}: a small strace. */
package dev.ferrule.samples.trace;
