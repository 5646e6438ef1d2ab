/** {@code ferrule call}: file calls from the shell, with the command line of pjdfstest's driver. */
package dev.ferrule.samples.call;
