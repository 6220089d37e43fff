/* What differs between the two kernels that bench runs on: how it prints, and who counts. */
#pragma once

#include <stdint.h>

#define PAGE_BYTES 4096

/* The kernel's own totals, for the whole system. */
struct counts {
    uint32_t faults, swap_ins, writebacks;
    uint32_t idle_ms;
};

/* Returns the frames in pagelab's pool, or 0 on Linux, where bench must be the first process. */
uint32_t host_start(void);

/* Leaves so many frames to page in, and swap for so many pages. On pagelab the settings do that. */
void host_limit_memory(uint32_t frames, uint32_t pages);

/* The text has left the machine when this returns, so that a clock outside can time it. */
void host_print(const char *text);

struct counts host_counts(void);

_Noreturn void host_exit(int status);
_Noreturn void host_fail(const char *what);
