/**
 * The mechanisms that every wrapper shares: linking, scratch memory, paths, buffers, pinning of
 * descriptors, error mapping and the seam to the platform. Only Ferrule's own modules may use it,
 * and it may change in any release.
 */
package dev.ferrule.posix.internal;
