/* Exact tracking single-steps a program. The program must not notice, nor be able to escape. */
#include "tests/guest/common/pages.h"

#define TRAP_FLAG 0x100
#define LOADS     10

static int word = 1;

/* Runs the instructions, then checks that the very next loads are each seen by the kernel. */
#define CHECK_TRACKED_AFTER(text, ...)                                                             \
    do {                                                                                           \
        uint32_t with_loads = TRAPS_OF(text, LOADS, __VA_ARGS__);                                  \
        uint32_t without = TRAPS_OF(text, 0, __VA_ARGS__);                                         \
        if (on_pagelab())                                                                          \
            CHECK_RANGE(with_loads - without, LOADS, 4 * LOADS);                                   \
    } while (0)

#define TRAPS_OF(text, loads, ...)                                                                 \
    ({                                                                                             \
        uint32_t before = traps();                                                                 \
        __asm__ volatile(text "; .rept " EXPANDED(loads) "; mov %0, %%eax; .endr"                  \
                         :                                                                         \
                         : "m"(word), ##__VA_ARGS__                                                \
                         : "eax", "memory", "cc");                                                 \
        traps() - before;                                                                          \
    })

static uint32_t traps(void)
{
    struct pagelab_stats stats = {0};

    pagelab_stats(&stats);
    return stats.traps;
}

static uint32_t pushed_flags(void)
{
    uint32_t flags;

    __asm__ volatile("pushf; pop %0" : "=r"(flags));
    return flags;
}

TEST(pushf_shows_no_trap_flag)
{
    uint32_t flags = 0;

    CHECK_EQUAL(pushed_flags() & TRAP_FLAG, 0);
    __asm__ volatile("pushfw; popw %w0" : "+r"(flags));
    CHECK_EQUAL(flags & TRAP_FLAG, 0);
    __asm__ volatile(".byte 0x3e; pushf; pop %0" : "=r"(flags));
    CHECK_EQUAL(flags & TRAP_FLAG, 0);
}

TEST(popf_and_iret_do_not_end_tracking)
{
    CHECK_TRACKED_AFTER("nop", "i"(0));
    CHECK_TRACKED_AFTER("pushf; popf", "i"(0));
    CHECK_TRACKED_AFTER("push $0; popf", "i"(0));
    CHECK_TRACKED_AFTER("push $0; push %%cs; push $1f; iret; 1:", "i"(0));
}

/* A load of SS holds the debug trap back until after the next instruction. */
TEST(the_instruction_after_mov_ss)
{
    uint32_t flags;

    CHECK_TRACKED_AFTER("mov %%ss, %%eax; mov %%eax, %%ss", "i"(0));
    CHECK_TRACKED_AFTER("push %%ss; pop %%ss", "i"(0));
    CHECK_TRACKED_AFTER("mov %1, %%eax; push %%ss; pop %%ss; int $0x80", "i"(SYS_getpid));
    CHECK_TRACKED_AFTER("push $0; push %%ss; pop %%ss; popf", "i"(0));
    CHECK_KILLS(SIGTRAP, __asm__ volatile("push %ss; pop %ss; int3"));
    __asm__ volatile("push %%ss; pop %%ss; pushf; pop %0" : "=r"(flags));
    CHECK_EQUAL(flags & TRAP_FLAG, 0);
}

TEST(system_calls_do_not_end_tracking)
{
    CHECK_TRACKED_AFTER("mov %1, %%eax; int $0x80", "i"(SYS_getpid));
    CHECK_TRACKED_AFTER("mov %1, %%eax; int $0x80", "i"(SYS_sched_yield));
}

TEST(rep_movs_crosses_pages_in_both_directions)
{
    char *pages = map_anonymous(4, MAP_PRIVATE);
    char *from = pages + PAGES(1) - 50, *to = pages + PAGES(3) - 30;
    char *source = from, *target = to;
    size_t count = 100;

    for (size_t i = 0; i < count; i++)
        from[i] = (char)(i + 1);
    uint32_t before = traps();
    __asm__ volatile("rep movsb" : "+S"(source), "+D"(target), "+c"(count) : : "memory");
    if (on_pagelab())
        CHECK(traps() - before >= 2 * 100);
    CHECK(count == 0 && memcmp(from, to, 100) == 0 && to[100] == 0);

    source = from + 99, target = from + 100, count = 100;
    __asm__ volatile("std; rep movsb; cld" : "+S"(source), "+D"(target), "+c"(count) : : "memory");
    CHECK(memcmp(from + 1, to, 100) == 0);
}

static void check_tracked_and_not_trapping(void)
{
    CHECK_EQUAL(pushed_flags() & TRAP_FLAG, 0);
    CHECK_TRACKED_AFTER("nop", "i"(0));
}

NAMED_TEST(after_exec)
{
    check_tracked_and_not_trapping();
}

TEST(fork_and_exec_pass_on_tracking_but_no_trap_flag)
{
    IN_CHILD(check_tracked_and_not_trapping(); word = 2);
    CHECK_EQUAL(word, 1);
    check_tracked_and_not_trapping();
    check_execute("after_exec");
}

static void count_after_popf(char *marks)
{
    __asm__ volatile("pushf; orl %1, (%%esp); popf; incb (%0); incb 1(%0)"
                     :
                     : "r"(marks), "i"(TRAP_FLAG)
                     : "memory", "cc");
}

static void set_the_flag_by_iret(void)
{
    __asm__ volatile("push %0; push %%cs; push $1f; iret; 1: nop" : : "i"(TRAP_FLAG));
}

/* The trap comes after the instruction that follows POPF: no sooner, and no later. */
TEST(a_programs_own_trap_flag_kills_it)
{
    char *marks = map_anonymous(1, MAP_SHARED);

    CHECK_KILLS(SIGTRAP, count_after_popf(marks));
    CHECK_EQUAL(marks[0], 1);
    CHECK_EQUAL(marks[1], 0);
    CHECK_KILLS(SIGTRAP, set_the_flag_by_iret());
}

TEST(hidden_pages_keep_their_protection)
{
    char *page = map_anonymous(1, MAP_PRIVATE);

    BYTE_AT(page) = 1;
    CHECK_EQUAL(count_resident(page, 1), 1);
    IN_CHILD(BYTE_AT(page); __atomic_add_fetch(page, 1, __ATOMIC_SEQ_CST));
    OK(mprotect(page, PAGE_SIZE, PROT_READ));
    CHECK_EQUAL(BYTE_AT(page), 1);
    CHECK_KILLS(SIGSEGV, BYTE_AT(page) = 2);
    CHECK_KILLS(SIGILL, __asm__ volatile("ud2"));
}
