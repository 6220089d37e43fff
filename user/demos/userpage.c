/*
 * Demand paging without the kernel's help, as courses set it: mprotect takes the place of the PTE,
 * a handler of SIGSEGV that of the fault handler, and a file that of swap.
 *
 * A program cannot see the MMU's R and M bits, so it earns each with a signal. A page stays
 * inaccessible until it has been referenced, and read-only until it has been modified.
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "user/demos/common/demo.h"

#define PAGES       256
#define WRITE_FAULT 2 /* in the CPU's error code, which the handler finds among the registers */

static struct parameter frames = {"FRAMES", 3, 1, PAGES};
static const struct workload demo = {
    .name = "userpage",
    .summary = "Pages its own memory with mprotect and SIGSEGV. References such as 7 or 2w, "
               "from 0 to 255, may follow FRAMES.",
    .parameters = {&frames},
};

static char *textbook[] = {"7", "0w", "1", "2", "0",  "3", "0", "4", "2w", "3", "0",
                           "3", "2",  "1", "2", "0w", "1", "7", "0", "1",  NULL};

static char *arena;
static int swap;

static struct {
    bool second_chance; /* Clock; without it, FIFO */
    struct page {
        bool present, referenced, modified, on_swap;
    } pages[PAGES];
    uint32_t in_frame[PAGES], frames_used, hand;
    uint32_t faults, writebacks, for_r, for_m;
} pager;

static char *address_of(uint32_t number)
{
    return arena + number * PAGE_SIZE;
}

static off_t place_on_swap(uint32_t number)
{
    return (off_t)number * (off_t)PAGE_SIZE;
}

static void protect(uint32_t number, int protection)
{
    demo_require(mprotect(address_of(number), PAGE_SIZE, protection) == 0, "protecting a page");
}

static void evict(uint32_t number)
{
    struct page *page = &pager.pages[number];

    if (page->modified) {
        protect(number, PROT_READ);
        demo_require(pwrite(swap, address_of(number), PAGE_SIZE, place_on_swap(number)) > 0,
                     "writing to swap");
        pager.writebacks++;
    }
    *page = (struct page){.on_swap = page->on_swap || page->modified};
    protect(number, PROT_NONE);
    demo_require(madvise(address_of(number), PAGE_SIZE, MADV_DONTNEED) == 0, "freeing a frame");
}

static uint32_t get_frame(void)
{
    if (pager.frames_used < frames.value)
        return pager.frames_used++;
    for (;;) {
        uint32_t frame = pager.hand, number = pager.in_frame[frame];
        pager.hand = (pager.hand + 1) % frames.value;
        if (!pager.second_chance || !pager.pages[number].referenced) {
            evict(number);
            return frame;
        }
        pager.pages[number].referenced = false;
        protect(number, PROT_NONE); /* so that we hear of its next use */
    }
}

static void load(uint32_t number)
{
    pager.in_frame[get_frame()] = number;
    pager.pages[number].present = true;
    pager.faults++;
    if (pager.pages[number].on_swap) {
        protect(number, PROT_READ | PROT_WRITE);
        demo_require(pread(swap, address_of(number), PAGE_SIZE, place_on_swap(number)) > 0,
                     "reading from swap");
    }
}

static void handle_fault(int signal_number, siginfo_t *info, void *context)
{
    uint32_t number = ((uintptr_t)info->si_addr - (uintptr_t)arena) / PAGE_SIZE;

    if (number >= PAGES) { /* a real bug: let the instruction fault again, and kill us */
        signal(signal_number, SIG_DFL);
        return;
    }

    struct page *page = &pager.pages[number];
    if (!page->present)
        load(number);
    else if (!page->referenced)
        pager.for_r++;
    else
        pager.for_m++;
    page->referenced = true;
    page->modified |= ((struct signal_context *)context)->uc_mcontext.err & WRITE_FAULT;
    protect(number, page->modified ? PROT_READ | PROT_WRITE : PROT_READ);
}

static uint32_t parse_reference(const char *word, bool *write)
{
    char *rest;
    uint32_t number = strtoul(word, &rest, 10);

    *write = strcmp(rest, "w") == 0;
    if (rest == word || number >= PAGES || (*rest && !*write))
        workload_refuse(&demo, "cannot read the reference '%s'", word);
    return number;
}

/* These are plain accesses: nothing here knows of the pager. */
static void run(const char *name, bool second_chance, char **references)
{
    uint32_t expected[PAGES] = {0};
    bool write;

    memset(&pager, 0, sizeof pager);
    pager.second_chance = second_chance;
    arena = workload_map(PAGES);
    demo_require(mprotect(arena, PAGES * PAGE_SIZE, PROT_NONE) == 0, "protecting the pages");
    for (; *references; references++) {
        uint32_t number = parse_reference(*references, &write);
        volatile uint32_t *word = (uint32_t *)address_of(number);
        uint32_t found = write ? __sync_fetch_and_add(word, 1) : *word;
        if (found != expected[number])
            workload_wrong_data(word, expected[number], found);
        expected[number] += write;
    }
    __asm__ volatile("" : : : "memory"); /* the compiler cannot see that the handler has run */
    printf("%-6s %7u %12u %14u %14u\n", name, pager.faults, pager.writebacks, pager.for_r,
           pager.for_m);
}

int main(int argc, char **argv)
{
    struct sigaction action = {.sa_sigaction = handle_fault, .sa_flags = SA_SIGINFO};
    char **references = argc > 2 ? argv + 2 : textbook;
    static const char nothing[2 * PAGE_SIZE];
    bool write;

    workload_parse(&demo, (char *[]){argv[1], NULL});
    for (char **word = references; *word; word++)
        parse_reference(*word, &write);
    swap = demo_make_file(nothing, nothing + sizeof nothing);
    demo_require(sigaction(SIGSEGV, &action, NULL) == 0, "installing the handler");

    printf("A handler of SIGSEGV pages the program's own memory in %u frames:\n\n", frames.value);
    printf("%-6s %7s %12s %14s %14s\n", "policy", "faults", "write-backs", "signals for R",
           "signals for M");
    run("fifo", false, references);
    run("clock", true, references);
    printf("\nEvery page came back as it had left: correct.\n");
    return 0;
}
