// The whole program of PID 1: it passes signals on to the command, reaps, and ends when the command does.
// It starts with every signal blocked. Descriptor 0 is a pipe for the command's wait status, which raises SIGIO
// once nobody is left to read it.
#include <asm/signal.h>
#include <asm/unistd.h>
#include <linux/wait.h>
#include "layout.h"
	.intel_syntax noprefix

	// No filter binds this process, so the command must not be able to trace it.
	mov rdi, [rip + .Loption]
	xor esi, esi
	mov eax, __NR_prctl
	syscall
	test rax, rax
	jnz .Lexit

	mov edi, 1
	mov esi, -1
	xor edx, edx
	mov eax, __NR_close_range
	syscall

	push -1				// The set of all signals.
	mov rbx, rsp
	sub rsp, 128			// A siginfo_t, or a status.
	mov esi, INIT_READY
.Lsend:
	mov edi, INIT_COMMAND
	mov eax, __NR_kill
	syscall

.Lwait:
	mov rdi, rbx
	mov rsi, rsp
	xor edx, edx
	mov r10d, 8
	mov eax, __NR_rt_sigtimedwait
	syscall
	mov esi, eax
	test eax, eax
	js .Lwait
	cmp eax, SIGCHLD
	je .Lreap
	cmp dword ptr [rsp + INIT_INFO_CODE], 0
	jg .Lkernel
	cmp dword ptr [rsp + INIT_INFO_PID], 0	// A sender outside the namespace has no pid.
	je .Lsend
	jmp .Lwait

	// A terminal signals the command itself, but tells only the session's leader of a hang-up.
.Lkernel:
	cmp eax, SIGHUP
	je .Lsend
	cmp eax, SIGIO
	jne .Lwait
	jmp .Lexit

.Lreap:
	mov rdi, -1
	mov rsi, rsp
	mov edx, WNOHANG | __WALL
	xor r10d, r10d
	mov eax, __NR_wait4
	syscall
	test rax, rax
	jle .Lwait
	cmp rax, INIT_COMMAND
	jne .Lreap

	xor edi, edi
	mov edx, 4
	mov eax, __NR_write
	syscall
.Lexit:
	mov edi, 125
	mov eax, __NR_exit_group
	syscall
	ud2

	.balign 8
.Loption:
	.quad 0
