/* The one place where the C library enters the kernel. */
#include <errno.h>
#include <unistd.h>

#define HIGHEST_ERRNO 4095

int errno;

__attribute__((used)) static long syscall_result(unsigned long eax)
{
    if (eax < (unsigned long)-HIGHEST_ERRNO)
        return (long)eax;
    errno = -(int)eax;
    return -1;
}

/*
 * Loads six arguments however many were passed; the spare ones are the caller's stack, unused.
 * EBP is the sixth, but only mmap2 has one: for the rest it stays a frame pointer, so that a
 * backtrace leads out of the call.
 */
#define TEXT(number)   #number
#define NUMBER(symbol) TEXT(symbol)
// clang-format off
__asm__(".pushsection .text\n"
        ".globl syscall\n"
        ".type syscall, @function\n"
        "syscall:\n"
        "    push %ebp\n"
        "    mov %esp, %ebp\n"
        "    push %ebx\n"
        "    push %esi\n"
        "    push %edi\n"
        "    mov 8(%ebp), %eax\n"
        "    mov 12(%ebp), %ebx\n"
        "    mov 16(%ebp), %ecx\n"
        "    mov 20(%ebp), %edx\n"
        "    mov 24(%ebp), %esi\n"
        "    mov 28(%ebp), %edi\n"
        "    cmp $" NUMBER(SYS_mmap2) ", %eax\n"
        "    cmove 32(%ebp), %ebp\n"
        "    int $" NUMBER(SYSCALL_VECTOR) "\n"
        "    pop %edi\n"
        "    pop %esi\n"
        "    pop %ebx\n"
        "    pop %ebp\n"
        "    mov %eax, 4(%esp)\n"
        "    jmp syscall_result\n"
        ".size syscall, . - syscall\n"
        ".popsection");
// clang-format on
