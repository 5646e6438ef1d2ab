/** {@code ferrule cp}: a copy that keeps metadata, links and holes, by descriptor on both sides. */
package dev.ferrule.samples.cp;
