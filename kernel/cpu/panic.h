/* Stopping the machine. */
#pragma once

#include "kernel/cpu/trap_frame.h"

/* For a bug in the kernel: prints the message, the registers and a backtrace. */
_Noreturn void panic(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* The same, with the registers of the code that trapped. */
_Noreturn void panic_at(const struct trap_frame *frame, uint32_t esp, const char *pattern, ...)
    PRINTF_LIKE(3, 4);

/* For bad input at boot, which is not the kernel's fault: prints the message alone. */
_Noreturn void refuse(const char *pattern, ...) PRINTF_LIKE(1, 2);

#define ASSERT(condition)                                                                          \
    ((condition) ? (void)0 : panic("%s:%d: assertion failed: %s", __FILE__, __LINE__, #condition))
