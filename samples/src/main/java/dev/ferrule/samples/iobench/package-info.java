/** {@code ferrule iobench}: measures random reads through io_uring. */
package dev.ferrule.samples.iobench;
