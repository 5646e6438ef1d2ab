// The whole program of PID 1: it passes signals on to the command, reaps, and ends when the command does.
// It starts with every signal blocked. Descriptor 0 is a pipe for the command's wait status, which raises SIGIO
// once nobody is left to read it.
#include <asm/signal.h>
#include <asm/unistd.h>
#include <linux/wait.h>
#include "layout.h"

	// No filter binds this process, so the command must not be able to trace it.
	ldr x0, .Loption
	mov x1, #0
	mov x8, #__NR_prctl
	svc #0
	cbnz x0, .Lexit

	mov x0, #1
	mov w1, #-1
	mov x2, #0
	mov x8, #__NR_close_range
	svc #0

	sub sp, sp, #144		// A siginfo_t or a status, and then the set of all signals.
	mov x0, #-1
	str x0, [sp, #128]
	mov x1, #INIT_READY
.Lsend:
	mov x0, #INIT_COMMAND
	mov x8, #__NR_kill
	svc #0

.Lwait:
	add x0, sp, #128
	mov x1, sp
	mov x2, #0
	mov x3, #8
	mov x8, #__NR_rt_sigtimedwait
	svc #0
	mov x1, x0
	tbnz x0, #63, .Lwait
	cmp x0, #SIGCHLD
	b.eq .Lreap
	ldr w2, [sp, #INIT_INFO_CODE]
	cmp w2, #0
	b.gt .Lkernel
	ldr w2, [sp, #INIT_INFO_PID]	// A sender outside the namespace has no pid.
	cbz w2, .Lsend
	b .Lwait

	// A terminal signals the command itself, but tells only the session's leader of a hang-up.
.Lkernel:
	cmp x0, #SIGHUP
	b.eq .Lsend
	cmp x0, #SIGIO
	b.ne .Lwait
	b .Lexit

.Lreap:
	mov x0, #-1
	mov x1, sp
	ldr w2, =(WNOHANG | __WALL)
	mov x3, #0
	mov x8, #__NR_wait4
	svc #0
	cmp x0, #0
	b.le .Lwait
	cmp x0, #INIT_COMMAND
	b.ne .Lreap

	mov x0, #0
	mov x2, #4
	mov x8, #__NR_write
	svc #0
.Lexit:
	mov x0, #125
	mov x8, #__NR_exit_group
	svc #0
	brk #0

	.ltorg
	.balign 8
.Loption:
	.quad 0
