/** {@code ferrule doctor}: what this machine is, and which features work on it. */
package dev.ferrule.samples.doctor;
