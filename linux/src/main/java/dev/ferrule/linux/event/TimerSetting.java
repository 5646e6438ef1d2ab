package dev.ferrule.linux.event;

import java.time.Duration;

/**
 * How a {@link TimerFd} is set.
 *
 * @param remaining the time to its next expiry, or zero if it is disarmed
 * @param interval the time between expiries, or zero if it expires once
 */
public record TimerSetting(Duration remaining, Duration interval) {}
