/* Whatever a program does to the CPU, it dies alone and with Linux's signal. */
#include "tests/guest/common/pages.h"

#define DIRECTION   0x400
#define NESTED_TASK 0x4000
#define IOPL_AND_IF 0x3200
#define IF          0x200

#define CHECK_INSTRUCTION(signal, ...)                                                             \
    CHECK_KILLS(signal, __asm__ volatile(__VA_ARGS__ : : : "memory"))

/* Hides the value from the compiler, which would replace an access through NULL with UD2. */
static char *address(uintptr_t value)
{
    __asm__("" : "+r"(value));
    return (char *)value;
}

TEST(bad_addresses)
{
    const uintptr_t bad[] = {0,
                             PAGE_SIZE - 1,
                             0x08047fff,
                             (uintptr_t)find_hole(1),
                             KERNEL_START,
                             KERNEL_START + MIB,
                             UINTPTR_MAX};

    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        CHECK_KILLS(SIGSEGV, BYTE_AT(address(bad[i])));
        CHECK_KILLS(SIGSEGV, BYTE_AT(address(bad[i])) = 1);
        CHECK_KILLS(SIGSEGV, ((void (*)(void))address(bad[i]))());
    }
}

TEST(an_access_that_is_half_bad_changes_nothing)
{
    char *pages = map_anonymous(2, MAP_SHARED);

    OK(mprotect(pages + PAGE_SIZE, PAGE_SIZE, PROT_READ));
    CHECK_KILLS(SIGSEGV, __asm__ volatile("movl $-1, (%0)" : : "r"(pages + PAGE_SIZE - 2)));
    CHECK_ZEROS(pages, PAGES(2));
}

TEST(text_and_constants_cannot_be_written)
{
    static const char constants[PAGES(3)] = {[PAGE_SIZE] = 5};
    char *code = address((uintptr_t)fill_pages), before = *code;

    CHECK_KILLS(SIGSEGV, BYTE_AT(code) = 0);
    CHECK_KILLS(SIGSEGV, BYTE_AT(constants + PAGE_SIZE) = 0); /* not resident */
    CHECK_EQUAL(BYTE_AT(code), before);
    CHECK_EQUAL(BYTE_AT(constants + PAGE_SIZE), 5);
}

TEST(a_bad_stack_pointer)
{
    CHECK_INSTRUCTION(SIGSEGV, "xor %%esp, %%esp; push %%eax");
    CHECK_INSTRUCTION(SIGSEGV, "mov $0xc0100000, %%esp; push %%eax");
    IN_CHILD(__asm__ volatile("xor %%esp, %%esp; int $0x80" : : "a"(SYS_exit), "b"(0)); abort());
}

static void divide_by_zero_in_the_fpu(void)
{
    static const uint16_t trap_zero_divide = 0x037b;

    __asm__ volatile("fldcw %0; fld1; fldz; fdivrp; fwait; fldz; fld1; fdivrp; fwait"
                     :
                     : "m"(trap_zero_divide));
}

TEST(arithmetic)
{
    CHECK_INSTRUCTION(SIGFPE, "xor %%ecx, %%ecx; div %%ecx");
    CHECK_INSTRUCTION(SIGFPE, "mov $0x80000000, %%eax; cdq; mov $-1, %%ecx; idiv %%ecx");
    CHECK_KILLS(SIGFPE, divide_by_zero_in_the_fpu());
    CHECK_INSTRUCTION(SIGSEGV, "mov $0x7fffffff, %%eax; inc %%eax; into");
    CHECK_INSTRUCTION(SIGSEGV, "push $1; push $0; mov $2, %%eax; bound %%eax, (%%esp)");
}

TEST(breakpoints_and_single_steps)
{
    CHECK_INSTRUCTION(SIGTRAP, "int3");
    CHECK_INSTRUCTION(SIGTRAP, ".byte 0xcd, 3");
    CHECK_INSTRUCTION(SIGTRAP, "pushf; orl $0x100, (%%esp); popf; nop");
}

TEST(undefined_instructions)
{
    CHECK_INSTRUCTION(SIGILL, "ud2");
    CHECK_INSTRUCTION(SIGILL, ".byte 0xf0, 0x01, 0xc0"); /* lock add %eax, %eax */
}

TEST(privileged_instructions)
{
    CHECK_INSTRUCTION(SIGSEGV, "hlt");
    CHECK_INSTRUCTION(SIGSEGV, "cli");
    CHECK_INSTRUCTION(SIGSEGV, "mov %%cr3, %%eax");
    CHECK_INSTRUCTION(SIGSEGV, "mov %%eax, %%dr7");
    CHECK_INSTRUCTION(SIGSEGV, "invlpg (%%esp)");
    CHECK_INSTRUCTION(SIGSEGV, "lidt (%%esp)");
    CHECK_INSTRUCTION(SIGSEGV, "rdmsr");
}

/* On pagelab the first two are the event channel and the verdict. */
TEST(ports)
{
    CHECK_INSTRUCTION(SIGSEGV, "out %%al, $0xe9");
    CHECK_INSTRUCTION(SIGSEGV, "out %%al, $0xf4");
    CHECK_INSTRUCTION(SIGSEGV, "mov $0x3f8, %%edx; in %%dx, %%al");
}

TEST(interrupts_that_are_not_ours)
{
    CHECK_INSTRUCTION(SIGSEGV, "int $1");
    CHECK_INSTRUCTION(SIGSEGV, "int $2");
    CHECK_INSTRUCTION(SIGSEGV, "int $8");
    CHECK_INSTRUCTION(SIGSEGV, "int $14");
    CHECK_INSTRUCTION(SIGSEGV, "int $32");
    CHECK_INSTRUCTION(SIGSEGV, "int $255");
}

TEST(segments_and_alignment)
{
    CHECK_INSTRUCTION(SIGSEGV, "mov $0x10, %%eax; mov %%eax, %%ds");
    CHECK_INSTRUCTION(SIGSEGV, "mov $0xfff3, %%eax; mov %%eax, %%es");
    CHECK_INSTRUCTION(SIGSEGV, "xor %%eax, %%eax; mov %%eax, %%ss");
    CHECK_INSTRUCTION(SIGSEGV, "ljmp $8, $0");
    CHECK_INSTRUCTION(SIGSEGV, "pushf; push $8; push $0; iret");
    CHECK_INSTRUCTION(SIGSEGV, "pushf; orl $0x4000, (%%esp); popf; iret");
    CHECK_INSTRUCTION(SIGSEGV, "or $1, %%esp; movaps (%%esp), %%xmm0");
}

/* A CPU starts with an LDT at address 0, and a program may map pages there. */
TEST(there_is_no_local_descriptor_table)
{
    const uint64_t data_segment = 0x00CFF3000000FFFF;
    uint64_t *table = mmap((void *)PAGE_SIZE, PAGE_SIZE, READ_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);

    if (table != MAP_FAILED)
        *table = data_segment;
    CHECK_INSTRUCTION(SIGSEGV, "mov $0x1007, %%eax; mov %%eax, %%fs");
}

/* The kernel must not rely on anything that the program has left in the CPU. */
TEST(odd_state_survives_a_fault_and_a_call)
{
    char *page = map_anonymous(1, MAP_PRIVATE);
    uint32_t flags, call = SYS_sched_yield;

    fill_pages(page, 1, 1);
    push_out(page, 1);
    __asm__ volatile("push %%ds; push %%es; push $0; pop %%ds; push $0; pop %%es;"
                     "pushf; pushf; xorl %3, (%%esp); popf; std;"
                     "orl $0, %%ss:(%2); int $0x80;"
                     "pushf; pop %0; popf; pop %%es; pop %%ds"
                     : "=&r"(flags), "+a"(call)
                     : "r"(page), "i"(NESTED_TASK | IOPL_AND_IF)
                     : "memory", "cc");
    CHECK_EQUAL(call, 0);
    CHECK_EQUAL(flags & (DIRECTION | IOPL_AND_IF), DIRECTION | IF);
    CHECK_PAGES(page, 1, 1);
}

/* A 64-bit Linux takes these as system calls. pagelab has set up neither. */
NAMED_TEST(fast_system_calls_are_not_a_way_in)
{
    CHECK_RANGE(-outcome_of(CHILD(__asm__ volatile("sysenter"))), SIGILL, SIGSEGV);
    CHECK_INSTRUCTION(SIGILL, "syscall");
}

static void return_to(uint32_t segment, uint32_t flags)
{
    __asm__ volatile("push %0; push %1; push $0; iret" : : "r"(flags), "r"(segment));
}

/* A real CPU ignores the flag, and faults on the code segment instead. */
TEST(iret_is_no_way_into_virtual_8086_mode)
{
    const uint32_t flags = 1u << 17 | 3u << 12; /* VM, and leave to turn interrupts off */

    for (uint32_t segment = 0x1000; segment < 0x1004; segment++) {
        int outcome = outcome_of(CHILD(return_to(segment, flags)));
        if (on_pagelab() || outcome != -SIGKILL) /* in QEMU, Linux takes it for a bug of its own */
            CHECK_EQUAL(outcome, -SIGSEGV);
    }
}
