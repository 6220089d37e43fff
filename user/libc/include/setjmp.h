#pragma once

typedef long jmp_buf[6]; /* EBX, ESI, EDI, EBP, ESP, EIP */

int setjmp(jmp_buf place) __attribute__((returns_twice));
_Noreturn void longjmp(jmp_buf place, int value);
