// void handler(int signal, siginfo_t *info, void *context): writes the info to a non-blocking pipe.
// It calls no library, so the errno of the interrupted thread stays as it is.
#include <asm/unistd.h>
#include "layout.h"

	ldr x9, .Ldata
	mov w10, w0
	ldr x0, [x9, #HANDLER_PIPE]
	mov x2, #HANDLER_RECORD
	mov x8, #__NR_write
	svc #0
	tbz x0, #63, .Ldone

	// The pipe is full. The reader may empty it before it sees the flag, so try to wake it afterwards.
	add x11, x9, #HANDLER_PENDING
	mov x12, #1
	str x12, [x11, x10, lsl #3]
	dmb ish
	ldr x0, [x9, #HANDLER_PIPE]
	add x1, x9, #HANDLER_NO_SIGNAL
	svc #0
.Ldone:
	ret

	.balign 8
.Ldata:
	.quad 0
