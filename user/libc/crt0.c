/* Where a program starts. The stack holds argc, then argv and the environment, each up to NULL. */
#include <stdlib.h>
#include <unistd.h>

typedef void constructor(void);

extern constructor *const init_array_start[], *const init_array_end[]; /* user/user.ld */

int main(int argc, char **argv, char **envp);

__attribute__((used)) static void start_program(long *stack)
{
    int argc = (int)stack[0];
    char **argv = (char **)&stack[1];

    environ = argv + argc + 1;
    for (constructor *const *next = init_array_start; next != init_array_end; next++)
        (*next)();
    exit(main(argc, argv, environ));
}

/* A zero EBP ends backtraces. The ABI wants ESP to be a multiple of 16 at a call. */
__asm__(".pushsection .text\n"
        ".globl _start\n"
        ".type _start, @function\n"
        "_start:\n"
        "    xor %ebp, %ebp\n"
        "    mov %esp, %eax\n"
        "    and $-16, %esp\n"
        "    sub $12, %esp\n"
        "    push %eax\n"
        "    call start_program\n"
        ".size _start, . - _start\n"
        ".popsection");
