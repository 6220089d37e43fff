/*
 * How many frames does a process need at least? As many as one instruction can touch, because a
 * fault restarts the instruction from its beginning. MOVS copies memory to memory, and its own
 * bytes, its source and its target can each lie across a page boundary:
 *
 *     page    0    |    1        2    |    3        4    |    5
 *               3E | A5           s s | s s          t t | t t
 *
 * The program sends all six pages to swap, runs the one instruction, and counts the faults.
 */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "user/demos/common/demo.h"

#define PAGES    6
#define ATTEMPTS 10
#define WORD     0x12345678u

static const struct workload demo = {
    .name = "straddle",
    .summary = "Counts the faults of one instruction whose code and operands cross pages.",
};

/* `ds movsl`, whose needless prefix makes it two bytes long, and `jmp *%edx` to come back. */
static const unsigned char code[] = {0x3E, 0xA5, 0xFF, 0xE2};

/* Part 0 is the code, 1 the source and 2 the target. Each has two pages of its own. */
static char *place(char *arena, unsigned part, bool across)
{
    char *boundary = arena + (2 * part + 1) * PAGE_SIZE;

    return across ? boundary - (part == 0 ? 1 : 2) : boundary + 64;
}

/* A page that the page-out daemon is writing, or keeps on standby, stays for a while. */
static void send_to_swap(char *arena)
{
    unsigned char resident[PAGES];

    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        demo_require(madvise(arena, PAGES * PAGE_SIZE, MADV_PAGEOUT) == 0, "paging out");
        demo_require(mincore(arena, PAGES * PAGE_SIZE, resident) == 0, "asking what is resident");
        if (!memchr(resident, 1, PAGES))
            return;
        usleep(100000);
    }
    demo_require(demo_stats().free_slots > 0, "the pages cannot leave memory without swap");
}

/* Returns the faults taken when the first `crossing` parts lie across a boundary. */
static uint32_t run_instruction(char *arena, unsigned crossing)
{
    char *entry = place(arena, 0, crossing > 0);
    char *source = place(arena, 1, crossing > 1), *target = place(arena, 2, crossing > 2);
    char *esi = source, *edi = target;
    uint32_t word = WORD + crossing;

    memcpy(entry, code, sizeof code);
    memcpy(source, &word, sizeof word);
    memset(target, 0, sizeof word);
    send_to_swap(arena);

    uint32_t before = demo_stats().regions[REGION_ANONYMOUS].faults;
    __asm__ volatile("mov $1f, %%edx; jmp *%2; 1:"
                     : "+S"(esi), "+D"(edi)
                     : "a"(entry)
                     : "edx", "memory");
    uint32_t faults = demo_stats().regions[REGION_ANONYMOUS].faults - before;

    demo_require(memcmp(target, &word, sizeof word) == 0, "the word was not copied");
    demo_require(esi == source + sizeof word && edi == target + sizeof word,
                 "a restart moved ESI or EDI");
    return faults;
}

int main(int argc UNUSED, char **argv)
{
    static const char *const cases[] = {"nothing", "code", "code, source", "code, source, target"};
    bool as_in_the_book = true;

    workload_parse(&demo, argv + 1);
    char *arena = workload_map(PAGES);
    demo_require(mprotect(arena, PAGES * PAGE_SIZE, PROT_READ | PROT_WRITE | PROT_EXEC) == 0,
                 "making the pages executable");

    printf("One MOVS instruction, with none of its pages in memory:\n\n");
    printf("%-24s %5s %7s\n", "across a page boundary", "pages", "faults");
    for (unsigned crossing = 0; crossing < COUNT_OF(cases); crossing++) {
        uint32_t faults = run_instruction(arena, crossing), pages = 3 + crossing;
        printf("%-24s %5u %7u\n", cases[crossing], pages, faults);
        as_in_the_book &= faults == pages;
    }
    printf(
        "\nEach fault restarted it, yet the word arrived and ESI and EDI moved once: correct.\n");
    if (!as_in_the_book)
        printf("Faults differ from pages under prepaging, a page-out daemon or rivals.\n");
    return 0;
}
