#include "kernel/cpu/trap.h"

#include "drivers/pic.h"
#include "kernel/cpu/gdt.h"
#include "kernel/cpu/panic.h"
#include "kernel/cpu/x86.h"
#include "lib/linux.h"

/* Bits of a gate, counted within its upper word (SDM 6.11). */
#define GATE_TASK      (0x5u << 8)
#define GATE_INTERRUPT (0xEu << 8) /* turns interrupts and the trap flag off */
#define GATE_RING_3    (3u << 13)  /* a program may raise it with INT */
#define GATE_PRESENT   (1u << 15)

struct gate {
    uint32_t lower, upper;
};

extern const uint32_t trap_stubs[IRQ_FIRST_VECTOR + IRQ_COUNT], syscall_stub;

volatile bool cpu_has_trap_flag;
static struct gate idt[256];
static void (*handle_user_trap)(struct trap_frame *frame);

const char *trap_name(uint32_t vector)
{
    static const char *const names[] = {
        [VECTOR_DIVIDE] = "division by zero or overflow",
        [VECTOR_DEBUG] = "debug trap",
        [VECTOR_NMI] = "non-maskable interrupt",
        [VECTOR_BREAKPOINT] = "breakpoint",
        [VECTOR_OVERFLOW] = "overflow trap",
        [VECTOR_BOUND] = "bound exceeded",
        [VECTOR_INVALID_OPCODE] = "invalid instruction",
        [VECTOR_DOUBLE_FAULT] = "double fault",
        [VECTOR_INVALID_TSS] = "invalid task switch",
        [VECTOR_NO_SEGMENT] = "segment not present",
        [VECTOR_STACK_SEGMENT] = "bad stack segment",
        [VECTOR_PROTECTION] = "general protection fault",
        [VECTOR_PAGE_FAULT] = "page fault",
        [VECTOR_X87] = "floating-point error",
        [VECTOR_ALIGNMENT] = "misaligned access",
        [VECTOR_SIMD] = "SSE floating-point error",
    };

    return vector < COUNT_OF(names) && names[vector] ? names[vector] : "unexpected trap";
}

static void double_fault(void)
{
    const struct tss *task = &main_task;
    struct trap_frame frame = {
        .eax = task->eax,
        .ebx = task->ebx,
        .ecx = task->ecx,
        .edx = task->edx,
        .esi = task->esi,
        .edi = task->edi,
        .ebp = task->ebp,
        .eip = task->eip,
        .eflags = task->eflags,
    };
    vaddr_t address = read_cr2();
    bool in_guard =
        address >= KERNEL_STACKS && (address - KERNEL_STACKS) % KERNEL_STACK_STEP < PAGE_SIZE;

    if (in_guard)
        panic_at(&frame, task->esp,
                 "double fault: kernel stack overflow into the guard page at 0x%08x", address);
    panic_at(&frame, task->esp, "double fault");
}

static void set_gate(unsigned vector, uint32_t selector, uint32_t address, uint32_t kind)
{
    idt[vector].lower = selector << 16 | (address & 0xFFFF);
    idt[vector].upper = (address & 0xFFFF0000) | GATE_PRESENT | kind;
}

void trap_init(void (*user_handler)(struct trap_frame *frame))
{
    handle_user_trap = user_handler;
    gdt_init(double_fault);
    for (unsigned vector = 0; vector < COUNT_OF(trap_stubs); vector++)
        set_gate(vector, KERNEL_CODE, trap_stubs[vector], GATE_INTERRUPT);
    set_gate(SYSCALL_VECTOR, KERNEL_CODE, syscall_stub, GATE_INTERRUPT | GATE_RING_3);
    set_gate(VECTOR_DOUBLE_FAULT, DOUBLE_FAULT_TASK, 0, GATE_TASK);
    idt[VECTOR_BREAKPOINT].upper |= GATE_RING_3;
    idt[VECTOR_OVERFLOW].upper |= GATE_RING_3;

    struct table_register table = {sizeof idt - 1, idt};
    __asm__ volatile("lidt %0" : : "m"(table) : "memory");

    /* Some emulators ignore the trap flag. Try one step: handle_kernel_trap notes if it comes. */
    __asm__ volatile("pushf; pushf; orl %0, (%%esp); popf; nop; popf"
                     :
                     : "i"(EFLAGS_TRAP)
                     : "memory");
}

bool trap_handle_interrupt(const struct trap_frame *frame)
{
    unsigned irq = frame->vector - IRQ_FIRST_VECTOR;

    if (irq >= IRQ_COUNT)
        return false;
    pic_handle(irq);
    return true;
}

OUT_OF_LINE static void handle_kernel_trap(struct trap_frame *frame)
{
    uint32_t esp =
        (uint32_t)&frame->esp; /* the CPU did not change stacks, so the frame ends here */

    /* MOV SS delays a program's debug trap by one instruction, which may be an INT. */
    if (frame->vector == VECTOR_DEBUG) {
        cpu_has_trap_flag = true;
        frame->eflags &= ~EFLAGS_TRAP;
        return;
    }
    if (trap_handle_interrupt(frame))
        return;
    /* The kernel reaches a program's memory through mm/map/user.h, never by its virtual address. */
    if (frame->vector == VECTOR_PAGE_FAULT)
        panic_at(frame, esp, "page fault in the kernel: %s 0x%08x",
                 frame->error & PAGE_FAULT_WRITE ? "write to" : "read of", read_cr2());
    panic_at(frame, esp, "%s in the kernel (vector %u, error code 0x%x)", trap_name(frame->vector),
             frame->vector, frame->error);
}

/*
 * QEMU 7.2 lets an IRET in ring 3 enter virtual-8086 mode, which a real CPU does not. There CS says
 * nothing about privilege, so whatever the trap was, it becomes one that kills the program.
 */
OUT_OF_LINE static void forbid_virtual_8086(struct trap_frame *frame)
{
    trap_handle_interrupt(frame);
    frame->vector = VECTOR_PROTECTION;
    frame->cs = USER_CODE;
}

void trap_dispatch(struct trap_frame *frame)
{
    if (frame->eflags & EFLAGS_VIRTUAL_8086)
        forbid_virtual_8086(frame);
    if (trap_from_user(frame))
        handle_user_trap(frame);
    else
        handle_kernel_trap(frame);
}
