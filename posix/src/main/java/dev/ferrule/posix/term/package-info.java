/**
 * Terminals, pseudo-terminals and job control. {@link dev.ferrule.posix.term.Term} is the way in.
 */
package dev.ferrule.posix.term;
