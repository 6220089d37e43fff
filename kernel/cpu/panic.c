#include "kernel/cpu/panic.h"

#include "drivers/console.h"
#include "drivers/power.h"
#include "kernel/cpu/x86.h"
#include "lib/format.h"
#include "lib/string.h"

#define BACKTRACE_MAX       16
#define SAVED_REGISTERS_MAX 4
#define CALL                0xE8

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

/* A direct call. Its distance counts from the return address. */
struct call {
    uint8_t opcode;
    uint32_t distance;
} PACKED;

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

/* The function that holds this address, or NULL. */
static const struct symbol *function_at(uint32_t address)
{
    const struct symbol *symbol = &kernel_symbols, *found = NULL;

    while (symbol->address && symbol->address <= address) {
        found = symbol;
        symbol = (const struct symbol *)(symbol->name + strlen(symbol->name) + 1);
    }
    return in_kernel_text(address) ? found : NULL;
}

static void append_location(uint32_t address)
{
    const struct symbol *function = function_at(address);

    append("\n  0x%08x", address);
    if (function)
        append(" %s+0x%x", function->name, address - function->address);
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

/*
 * A function that calls no other may leave EBP alone, and a call through a wild pointer gets no
 * time to set it. The chain of frames then skips the caller, whose return address is near ESP.
 */
static void append_unchained_caller(uint32_t eip, const uint32_t *esp, const void *ebp)
{
    const struct symbol *function = function_at(eip);

    for (int i = 0; i <= SAVED_REGISTERS_MAX && esp != ebp; i++, esp++) {
        if (!on_kernel_stack((const struct stack_frame *)esp))
            return;
        if (!in_kernel_text(*esp) || !in_kernel_text(*esp - sizeof(struct call)))
            continue;
        const struct call *call = (const struct call *)*esp - 1;
        if (!function || (call->opcode == CALL && *esp + call->distance == function->address)) {
            append_location(*esp - 1);
            return;
        }
    }
}

static void append_backtrace(uint32_t eip, uint32_t esp, const struct stack_frame *frame)
{
    append("\nbacktrace:");
    append_location(eip);
    append_unchained_caller(eip, (const uint32_t *)esp, frame);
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
    append_backtrace(frame->eip, esp, (const struct stack_frame *)frame->ebp);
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
