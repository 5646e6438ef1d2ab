/**
 * Confinement: seccomp, Landlock, namespaces and capabilities. {@link
 * dev.ferrule.linux.sandbox.Isolation} applies each to a child, and {@link
 * dev.ferrule.linux.sandbox.Sandbox} joins them in one policy.
 */
package dev.ferrule.linux.sandbox;
