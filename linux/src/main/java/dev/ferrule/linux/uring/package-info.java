/** io_uring, with no liburing. {@link dev.ferrule.linux.uring.IoUring} is the way in. */
package dev.ferrule.linux.uring;
