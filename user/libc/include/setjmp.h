#pragma once

typedef long jmp_buf[6]; /* EBX, ESI, EDI, EBP, ESP, EIP */

int setjmp(jmp_buf place) __attribute__((returns_twice));
_Noreturn void longjmp(jmp_buf place, int value);

/* The same with the mask of signals, for leaving a handler. */
typedef struct {
    jmp_buf registers;
    int has_mask;
    unsigned long long mask;
} sigjmp_buf[1];

long *sigsetjmp_prepare(sigjmp_buf place, int save_mask);
#define sigsetjmp(place, save_mask) setjmp(sigsetjmp_prepare(place, save_mask))
_Noreturn void siglongjmp(sigjmp_buf place, int value);
