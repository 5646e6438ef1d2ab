/** System calls by number, under the rules of the {@linkplain dev.ferrule.posix.raw raw layer}. */
package dev.ferrule.linux.raw;
