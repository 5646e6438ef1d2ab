package dev.ferrule.linux.sandbox;

import java.util.Set;

/**
 * A thread's capabilities. Those that are newer than {@link Capability} are left out.
 *
 * @param effective those that count now
 * @param permitted those that it may make effective
 * @param inheritable those that it may pass to a program
 */
public record CapabilitySets(
        Set<Capability> effective, Set<Capability> permitted, Set<Capability> inheritable) {
    /** No capabilities. */
    public static final CapabilitySets NONE = new CapabilitySets(Set.of(), Set.of(), Set.of());

    /** Copies the sets. */
    public CapabilitySets {
        effective = Set.copyOf(effective);
        permitted = Set.copyOf(permitted);
        inheritable = Set.copyOf(inheritable);
    }
}
