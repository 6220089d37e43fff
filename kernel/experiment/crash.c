#include "kernel/experiment/crash.h"

#include "kernel/cpu/gdt.h"
#include "kernel/cpu/panic.h"
#include "lib/settings.h"

/* The volatile bytes keep the compiler from turning this into a loop. */
static unsigned recurse_without_end(unsigned depth)
{
    volatile char filler[256] = {1};

    return filler[0] ? recurse_without_end(depth + 1) + (unsigned)filler[1] : depth;
}

/* With no IDT, neither a trap nor the double fault that follows can be delivered. */
static void triple_fault(void)
{
    struct table_register none = {0, NULL};

    __asm__ volatile("lidt %0; int3" : : "m"(none));
}

void crash_on_request(void)
{
    switch (settings.crash) {
    case CRASH_PANIC:
        panic("crash=panic was set, with frames=%u", settings.frames);
    case CRASH_NULL:
        __asm__ volatile("movl $0, 0");
        break;
    case CRASH_STACK_OVERFLOW:
        recurse_without_end(0);
        break;
    case CRASH_TRIPLE_FAULT:
        triple_fault();
        break;
    case CRASH_HANG:
        for (;;)
            __asm__ volatile("pause");
    default:
        break;
    }
}
