// void handler(int signal, siginfo_t *info, void *context): writes the info to a non-blocking pipe.
// It calls no library, so the errno of the interrupted thread stays as it is.
#include <asm/unistd.h>
#include "layout.h"
	.intel_syntax noprefix

	mov r8, [rip + .Ldata]
	mov r9d, edi
	mov rdi, [r8 + HANDLER_PIPE]
	mov edx, HANDLER_RECORD
	mov eax, __NR_write
	syscall
	test rax, rax
	jns .Ldone

	// The pipe is full. The reader may empty it before it sees the flag, so try to wake it afterwards.
	mov eax, 1
	xchg [r8 + HANDLER_PENDING + 8 * r9], rax
	lea rsi, [r8 + HANDLER_NO_SIGNAL]
	mov eax, __NR_write
	syscall
.Ldone:
	ret

	.balign 8
.Ldata:
	.quad 0
