/**
 * Ferrule beside C, a bare downcall, jnr-posix and the JDK. A shared machine drifts by more than
 * the differences of interest, so contenders take turns and the results are ratios within a turn.
 */
package dev.ferrule.benchmarks;
