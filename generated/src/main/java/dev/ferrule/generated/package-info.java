/**
 * Constants, struct layouts and function descriptors, read from the headers of each target. A value
 * that all targets share is a literal; any other is chosen once by {@link
 * dev.ferrule.generated.Target}. Not an API: it may change in any release.
 */
package dev.ferrule.generated;
