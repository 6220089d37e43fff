/* Segments. Each covers all 4 GiB, so they only tell ring 0 from ring 3; paging does the rest. */
#pragma once

#include "boot/layout.h"

/* A selector is an offset in the GDT, plus the ring. */
#define KERNEL_CODE       0x08
#define KERNEL_DATA       0x10
#define USER_CODE         (0x18 | 3)
#define USER_DATA         (0x20 | 3)
#define MAIN_TASK         0x28
#define DOUBLE_FAULT_TASK 0x30
#define USER_TLS          (0x38 | 3) /* but this one starts where the program asks */

/* The task-state segment (SDM, "Task-State Segment"). */
struct tss {
    uint32_t previous, esp0, ss0, other_rings[4];
    uint32_t cr3, eip, eflags, eax, ecx, edx, ebx, esp, ebp, esi, edi;
    uint32_t es, cs, ss, ds, fs, gs, ldt;
    uint16_t debug_trap, io_bitmap;
};

/* A trap from ring 3 takes its stack from main_task.esp0. A double fault saves registers here. */
extern struct tss main_task;

/* A double fault may come of a bad stack, so `double_fault` runs as a task with its own. */
void gdt_init(void (*double_fault)(void));

/* A C library keeps errno and the like at the start of USER_TLS, and reaches them through GS. */
void gdt_set_tls(vaddr_t base);

/* The operand of LGDT and LIDT. */
struct table_register {
    uint16_t limit;
    const void *base;
} PACKED;
