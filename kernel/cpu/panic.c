#include "kernel/cpu/panic.h"

#include "drivers/console.h"
#include "drivers/power.h"
#include "kernel/cpu/x86.h"
#include "lib/format.h"
#include "lib/string.h"

#define BACKTRACE_MAX 16

/* Made by scripts/symbols.awk, in order of address. */
struct symbol {
    uint32_t address;
    char name[];
} PACKED;
extern const struct symbol kernel_symbols;

/* What each function's prologue leaves at EBP. */
struct stack_frame {
    const struct stack_frame *caller;
    uint32_t return_address;
};

static char text[2048];

static void append_list(const char *pattern, va_list arguments)
{
    size_t length = strlen(text);

    vformat(text + length, sizeof text - length, pattern, arguments);
}

PRINTF_LIKE(1, 2) static void append(const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    append_list(pattern, arguments);
    va_end(arguments);
}

static bool in_kernel_text(uint32_t address)
{
    return address >= (uint32_t)kernel_text_start && address < (uint32_t)kernel_text_end;
}

static void append_location(uint32_t address)
{
    const struct symbol *symbol = &kernel_symbols, *found = NULL;

    while (symbol->address && symbol->address <= address) {
        found = symbol;
        symbol = (const struct symbol *)(symbol->name + strlen(symbol->name) + 1);
    }
    append("\n  0x%08x", address);
    if (found && in_kernel_text(address))
        append(" %s+0x%x", found->name, address - found->address);
}

/* Following a wild EBP would fault in the middle of the report. */
static bool on_kernel_stack(const struct stack_frame *frame)
{
    uint32_t address = (uint32_t)frame, offset = (address - KERNEL_STACKS) % KERNEL_STACK_STEP;

    if (address < KERNEL_STACKS)
        return address >= (uint32_t)kernel_data_start && address < (uint32_t)kernel_end;
    return address < kernel_stack_top(KERNEL_STACK_COUNT - 1) && offset >= PAGE_SIZE &&
           offset <= KERNEL_STACK_STEP - sizeof *frame;
}

static void append_backtrace(uint32_t eip, const struct stack_frame *frame)
{
    append("\nbacktrace:");
    append_location(eip);
    for (int depth = 1; depth < BACKTRACE_MAX && on_kernel_stack(frame); depth++) {
        if (!in_kernel_text(frame->return_address))
            break;
        append_location(frame->return_address - 1); /* within the call, which may end a function */
        frame = frame->caller;
    }
}

static _Noreturn void report(const struct trap_frame *frame, uint32_t esp, const char *pattern,
                             va_list arguments)
{
    if (text[0]) /* the report itself has failed */
        power_off(VERDICT_PANIC);
    append("kernel panic: ");
    append_list(pattern, arguments);
    append("\n  eax=%08x ebx=%08x ecx=%08x edx=%08x", frame->eax, frame->ebx, frame->ecx,
           frame->edx);
    append("\n  esi=%08x edi=%08x ebp=%08x esp=%08x", frame->esi, frame->edi, frame->ebp, esp);
    append("\n  eip=%08x cr2=%08x cr3=%08x eflags=%08x", frame->eip, read_cr2(), read_cr3(),
           frame->eflags);
    append_backtrace(frame->eip, (const struct stack_frame *)frame->ebp);
    console_write_events("\n", 1);
    console_alert("panic", text);
    power_off(VERDICT_PANIC);
}

void panic_at(const struct trap_frame *frame, uint32_t esp, const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    report(frame, esp, pattern, arguments);
}

void panic(const char *pattern, ...)
{
    const struct stack_frame *here = __builtin_frame_address(0);
    struct trap_frame frame;
    va_list arguments;

    __asm__ volatile("mov %%eax, %0; mov %%ebx, %1; mov %%ecx, %2; mov %%edx, %3;"
                     "mov %%esi, %4; mov %%edi, %5"
                     : "=m"(frame.eax), "=m"(frame.ebx), "=m"(frame.ecx), "=m"(frame.edx),
                       "=m"(frame.esi), "=m"(frame.edi));
    __asm__ volatile("pushf; pop %0" : "=r"(frame.eflags));
    frame.eip = here->return_address - 1;
    frame.ebp = (uint32_t)here->caller;
    va_start(arguments, pattern);
    report(&frame, (uint32_t)(here + 1), pattern, arguments);
}

void refuse(const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    append_list(pattern, arguments);
    va_end(arguments);
    console_alert("error", text);
    power_off(VERDICT_BAD_INPUT);
}
