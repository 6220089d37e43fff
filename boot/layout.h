/*
 * Every address space looks like this. The part above KERNEL_BASE is the same in all of them.
 *
 *   0xFFFFFFFF +--------------------------+
 *              | kernel stacks            |  each with an unmapped guard page below it
 *   0xFF800000 +--------------------------+  KERNEL_STACKS
 *              | all of physical memory   |  the kernel's own code is at physical 1 MiB
 *   0xC0000000 +--------------------------+  KERNEL_BASE, USER_TOP
 *              | stack, growing down      |  at most stack_limit
 *              | guard                    |
 *              | mmap regions, downwards  |
 *              |           ...            |
 *              | heap (brk), growing up   |
 *              | text, data, bss          |  usually from 0x08048000
 *   0x00001000 +--------------------------+  USER_BOTTOM
 *              | never mapped             |  so that a null pointer faults
 *   0x00000000 +--------------------------+
 */
#pragma once

#include "lib/base.h"

#define USER_BOTTOM     PAGE_SIZE
#define USER_TOP        0xC0000000u
#define KERNEL_BASE     0xC0000000u
#define KERNEL_STACKS   0xFF800000u
#define DIRECT_MAP_SIZE (KERNEL_STACKS - KERNEL_BASE)

#define KERNEL_STACK_COUNT 132u
#define KERNEL_STACK_SIZE  (4 * PAGE_SIZE)
#define KERNEL_STACK_STEP  (PAGE_SIZE + KERNEL_STACK_SIZE) /* guard, then stack */

/* A physical address is a struct, so that the compiler refuses to take it for a virtual one. */
typedef uint32_t vaddr_t;
typedef struct {
    uint32_t value;
} paddr_t;

static inline void *phys_to_kernel(paddr_t address)
{
    return (void *)(address.value + KERNEL_BASE);
}

static inline paddr_t kernel_to_phys(const void *pointer)
{
    return (paddr_t){(uint32_t)pointer - KERNEL_BASE};
}

static inline vaddr_t kernel_stack_top(unsigned index)
{
    return KERNEL_STACKS + (index + 1) * KERNEL_STACK_STEP;
}

/* From linker.ld. */
extern char kernel_text_start[], kernel_text_end[], kernel_data_start[], kernel_end[];
