/* Copying and clearing whole pages, which is most of the work of a page fault. */
#pragma once

#include "lib/base.h"

/* Set once the CPU is known to have SSE. Either way, the SSE registers are left as they were. */
extern bool page_ops_use_sse;

/* The addresses are page-aligned. */
void page_copy(void *target, const void *source);
void page_clear(void *target);
