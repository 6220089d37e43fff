#include "kernel/cpu/gdt.h"

#include "kernel/cpu/x86.h"

/* Bits of a segment descriptor, counted within its upper word (SDM 3.4.5). */
#define SEGMENT_DATA    (0x12u << 8)
#define SEGMENT_CODE    (0x1Au << 8)
#define SEGMENT_TSS     (0x09u << 8)
#define SEGMENT_RING_3  (3u << 13)
#define SEGMENT_PRESENT (1u << 15)
#define SEGMENT_4_GIB   (0xCFu << 16) /* 32-bit, the largest limit, counted in pages */

struct descriptor {
    uint32_t lower, upper;
};

struct tss main_task;
static struct tss double_fault_task;
static char double_fault_stack[2 * PAGE_SIZE];
static struct descriptor gdt[USER_TLS / 8 + 1];

static void set_flat_segment(unsigned selector, uint32_t kind)
{
    gdt[selector / 8] = (struct descriptor){0xFFFF, SEGMENT_PRESENT | SEGMENT_4_GIB | kind};
}

/* It is valid whatever the base, so the kernel can always restore a register that selects it. */
void gdt_set_tls(vaddr_t base)
{
    set_flat_segment(USER_TLS, SEGMENT_DATA | SEGMENT_RING_3);
    gdt[USER_TLS / 8].lower |= base << 16;
    gdt[USER_TLS / 8].upper |= (base & 0xFF000000) | (base >> 16 & 0xFF);
}

static void set_task(unsigned selector, struct tss *task)
{
    uint32_t base = (uint32_t)task;

    task->io_bitmap = sizeof *task; /* past the end: ring 3 may use no port */
    gdt[selector / 8] = (struct descriptor){
        .lower = base << 16 | (sizeof *task - 1),
        .upper = (base & 0xFF000000) | SEGMENT_PRESENT | SEGMENT_TSS | (base >> 16 & 0xFF),
    };
}

void gdt_init(void (*double_fault)(void))
{
    main_task.ss0 = KERNEL_DATA;
    double_fault_task = (struct tss){
        .cr3 = read_cr3(),
        .eip = (uint32_t)double_fault,
        .esp = (uint32_t)double_fault_stack + sizeof double_fault_stack,
        .cs = KERNEL_CODE,
        .ss = KERNEL_DATA,
        .ds = KERNEL_DATA,
        .es = KERNEL_DATA,
    };
    set_flat_segment(KERNEL_CODE, SEGMENT_CODE);
    set_flat_segment(KERNEL_DATA, SEGMENT_DATA);
    set_flat_segment(USER_CODE, SEGMENT_CODE | SEGMENT_RING_3);
    set_flat_segment(USER_DATA, SEGMENT_DATA | SEGMENT_RING_3);
    gdt_set_tls(0);
    set_task(MAIN_TASK, &main_task);
    set_task(DOUBLE_FAULT_TASK, &double_fault_task);

    /* The kernel keeps ring 3's DS and ES, which saves reloading them on every trap. */
    struct table_register table = {sizeof gdt - 1, gdt};
    __asm__ volatile("lgdt %0; ljmp %1, $1f; 1:" : : "m"(table), "i"(KERNEL_CODE) : "memory");
    __asm__ volatile("mov %w0, %%ss" : : "r"(KERNEL_DATA));
    __asm__ volatile("mov %w0, %%ds; mov %w0, %%es" : : "r"(USER_DATA));
    __asm__ volatile("mov %w0, %%fs; mov %w0, %%gs" : : "r"(0));
    __asm__ volatile("ltr %w0" : : "r"(MAIN_TASK));

    /* After a reset the LDT is the first 64 KiB, where a program could write its own gates. */
    __asm__ volatile("lldt %w0" : : "r"(0));
}
