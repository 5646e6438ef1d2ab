// What the lists can't say in a word of their own.

// The 64 bits after a field of a struct, with one of the bit-fields there set.
#define BIT_AFTER(tag, field, bit) \
  ((union { struct tag value; unsigned long words[sizeof(struct tag) / 8]; }){.value = {.bit = 1}}) \
      .words[__builtin_offsetof(struct tag, field) / 8 + 1]

struct dl_phdr_info;
typedef int (*dl_phdr_callback)(struct dl_phdr_info *, __SIZE_TYPE__, void *);

#ifdef __x86_64__
#define NATIVE_MACHINE EM_X86_64
#define NATIVE_AUDIT_ARCH AUDIT_ARCH_X86_64
#else
#define NATIVE_MACHINE EM_AARCH64
#define NATIVE_AUDIT_ARCH AUDIT_ARCH_AARCH64
#endif

#ifdef __X32_SYSCALL_BIT
#define FIRST_FOREIGN_CALL __X32_SYSCALL_BIT
#else
#define FIRST_FOREIGN_CALL __INT_MAX__
#endif
