/*
 * bench [rounds=N] [frames=N] [OPERATION[=COUNT]]...
 *
 * Times fork, zero, cow and swap; all four if none is named. The same file runs on pagelab and as
 * Linux's init. Each round prints a line:
 *
 *     cow [] count=16 faults=16 swap_ins=0 writebacks=0 idle_ms=0 instructions=21888 each=1368
 *
 * "[" is sent as the work begins and "]" as it ends, for a wall clock outside the machine. The
 * instructions are read from the time-stamp counter, which needs QEMU's -icount, and are right only
 * if the CPU was never idle. The rest is what the kernel counted meanwhile. Pages are filled before
 * they are timed and checked afterwards, word by word.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/bench/host.h"

#define CALIBRATION_TURNS 1000
#define REST_WORDS        (PAGE_BYTES / sizeof(uint32_t) - 2)
#define MAX_NUMBER        131072
#define DEFAULT_FORKS     100

/* swap cycles through this many times its frames, so that every page is gone when it is needed. */
#define OVERCOMMIT 4

struct page {
    uint32_t scratch;
    uint32_t stamp; /* how often the page has been touched */
    uint32_t rest[REST_WORDS];
};

static uint32_t rounds = 3, frames, ns_per_instruction;

struct round {
    struct counts before;
    uint64_t start;
};

/* Read the clock. They are functions of their own because the profiler looks for their names. */
__attribute__((noinline)) static uint64_t work_begins(void)
{
    __asm__ volatile("nop"); /* or the compiler might make one function of the two */
    return __builtin_ia32_rdtsc();
}

__attribute__((noinline)) static uint64_t work_ends(void)
{
    return __builtin_ia32_rdtsc();
}

static void round_begin(struct round *round, const char *name)
{
    host_print(name);
    host_print(" ");
    host_counts(); /* counting has page faults of its own the first time */
    round->before = host_counts();
    host_print("[");
    round->start = work_begins();
}

static void round_end(const struct round *round, uint32_t count)
{
    uint64_t ns = work_ends() - round->start;

    host_print("]");

    struct counts before = round->before, after = host_counts();
    unsigned long long instructions = ns / ns_per_instruction;
    char line[160];

    snprintf(
        line, sizeof line,
        " count=%u faults=%u swap_ins=%u writebacks=%u idle_ms=%u instructions=%llu each=%llu\n",
        count, after.faults - before.faults, after.swap_ins - before.swap_ins,
        after.writebacks - before.writebacks, after.idle_ms - before.idle_ms, instructions,
        instructions / count);
    host_print(line);
}

/* Under -icount the counter advances by the same power of two for every instruction. */
static uint32_t calibrate(void)
{
    uint32_t least = UINT32_MAX;

    for (int tries = 0; tries < 3; tries++) { /* one may meet an interrupt */
        uint32_t turns = CALIBRATION_TURNS;
        uint64_t start = __builtin_ia32_rdtsc();

        __asm__ volatile("1: dec %0; jnz 1b" : "+r"(turns));

        uint32_t ns = (uint32_t)(__builtin_ia32_rdtsc() - start);
        if (ns < least)
            least = ns;
    }
    return least < 2 * CALIBRATION_TURNS ? 1 : least / (2 * CALIBRATION_TURNS);
}

static struct page *map_pages(uint32_t count)
{
    void *pages = mmap(NULL, count * sizeof(struct page), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (pages == MAP_FAILED)
        host_fail("cannot map the pages");
    return pages;
}

/*
 * Checks and advances each page's stamp. A plain store comes first: QEMU runs even xchg as a load
 * and a store, and Linux would take a fault for each.
 */
static void touch(volatile struct page *pages, uint32_t count, uint32_t stamp)
{
    for (volatile struct page *page = pages; page != pages + count; page++) {
        page->scratch = stamp;
        if (page->stamp++ != stamp)
            host_fail("a page had the wrong stamp");
    }
}

/* Gives each word its own address. This loop and check's are unrolled for a shorter QEMU log. */
static void fill(struct page *pages, uint32_t count)
{
    for (struct page *page = pages; page != pages + count; page++)
#pragma GCC unroll 14
        for (size_t i = 0; i < REST_WORDS; i++)
            page->rest[i] = (uint32_t)&page->rest[i];
}

static void check(const struct page *pages, uint32_t count, uint32_t stamp, bool filled)
{
    uint32_t mask = filled ? UINT32_MAX : 0;

    for (const struct page *page = pages; page != pages + count; page++) {
        uint32_t wrong = page->stamp ^ stamp;

#pragma GCC unroll 14
        for (size_t i = 0; i < REST_WORDS; i++)
            wrong |= page->rest[i] ^ ((uint32_t)&page->rest[i] & mask);
        if (wrong)
            host_fail("a page had the wrong contents");
    }
}

static void wait_for(pid_t child)
{
    int status;

    if (child < 0)
        host_fail("cannot fork");
    if (waitpid(child, &status, 0) != child || status != 0)
        host_fail("a child failed");
}

static void time_fork(uint32_t count)
{
    for (uint32_t done = 0; done < rounds; done++) {
        struct round round;

        round_begin(&round, "fork");
        for (uint32_t forks = 0; forks < count; forks++) {
            pid_t child = fork();

            if (child == 0)
                _exit(0);
            wait_for(child);
        }
        round_end(&round, count);
    }
}

static void time_zero(uint32_t count)
{
    for (uint32_t done = 0; done < rounds; done++) {
        struct page *pages = map_pages(count);
        struct round round;

        round_begin(&round, "zero");
        touch(pages, count, 0);
        round_end(&round, count);
        check(pages, count, 1, false);
        fill(pages, count); /* the next round gets these frames, and they must need clearing */
        munmap(pages, count * sizeof *pages);
    }
}

/* The child writes while its parent still has the pages, so that each must be copied. */
static void time_cow(uint32_t count)
{
    struct page *pages = map_pages(count);

    fill(pages, count);
    for (uint32_t done = 0; done < rounds; done++) {
        pid_t child = fork();
        struct round round;

        if (child == 0) {
            round_begin(&round, "cow");
            touch(pages, count, 0);
            round_end(&round, count);
            check(pages, count, 1, true);
            _exit(0);
        }
        wait_for(child);
    }
    check(pages, count, 0, true);
    munmap(pages, count * sizeof *pages);
}

/* Goes round and round a ring of pages; a round of the benchmark is one stretch of it. */
static void time_swap(uint32_t count)
{
    uint32_t stretches = (OVERCOMMIT * frames + count - 1) / count, size = stretches * count;

    host_limit_memory(frames, size);

    struct page *pages = map_pages(size);
    fill(pages, size);
    touch(pages, size, 0); /* from here on, every victim has been to swap before */
    for (uint32_t done = 0; done < rounds; done++) {
        struct page *stretch = pages + done % stretches * count;
        struct round round;

        round_begin(&round, "swap");
        touch(stretch, count, 1 + done / stretches);
        round_end(&round, count);
    }
    for (uint32_t i = 0; i < stretches; i++)
        check(pages + i * count, count, 1 + (rounds + stretches - 1 - i) / stretches, true);
    munmap(pages, size * sizeof *pages);
}

/* Whether `word` is NAME or NAME=NUMBER. Only the latter changes *number. */
static bool is_word(const char *word, const char *name, uint32_t *number)
{
    size_t length = strlen(name);
    char *end;

    if (strncmp(word, name, length) != 0 || (word[length] && word[length] != '='))
        return false;
    if (word[length]) {
        *number = strtoul(word + length + 1, &end, 10);
        if (*end || *number < 1 || *number > MAX_NUMBER)
            host_fail("after '=' comes a number from 1 to 131072");
    }
    return true;
}

/* Returns whether the word was an operation. */
static bool obey(const char *word)
{
    uint32_t forks = DEFAULT_FORKS, pages = (frames + 3) / 4, swaps = frames;

    if (is_word(word, "rounds", &rounds) || is_word(word, "frames", &frames))
        return false;
    if (!frames)
        host_fail("on Linux, frames=N must come first");
    if (is_word(word, "fork", &forks))
        time_fork(forks);
    else if (is_word(word, "zero", &pages))
        time_zero(pages);
    else if (is_word(word, "cow", &pages))
        time_cow(pages);
    else if (is_word(word, "swap", &swaps))
        time_swap(swaps);
    else
        host_fail("usage: bench [rounds=N] [frames=N] [fork|zero|cow|swap[=COUNT]]...");
    return true;
}

int main(int argc, char **argv)
{
    static const char *const all[] = {"fork", "zero", "cow", "swap"};
    bool named = false;

    frames = host_start();
    ns_per_instruction = calibrate();
    for (int i = 1; i < argc; i++)
        named |= obey(argv[i]);
    for (size_t i = 0; !named && i < sizeof all / sizeof *all; i++)
        obey(all[i]);
    host_exit(0);
}
