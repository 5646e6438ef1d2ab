/**
 * Handles and error codes. Every handle that Ferrule opens is owned by an {@code Fd}, so the
 * portable API works on it. On other systems each call of this module throws {@code Unsupported}.
 */
package dev.ferrule.windows;
