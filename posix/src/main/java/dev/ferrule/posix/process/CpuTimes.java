package dev.ferrule.posix.process;

import java.time.Duration;

/**
 * Processor time, to the clock tick.
 *
 * @param user that of this process in its own code
 * @param system that of this process in the kernel
 * @param childrenUser that of its waited-for children in their own code
 * @param childrenSystem that of those in the kernel
 */
public record CpuTimes(
        Duration user, Duration system, Duration childrenUser, Duration childrenSystem) {}
