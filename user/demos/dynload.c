/*
 * Dynamic loading and a shared library, by hand. A call goes through a slot that first points at a
 * stub. The stub maps the library, looks the routine up, and overwrites the slot, so that later
 * calls go straight there. (ELF calls the stubs the PLT, and the slots the GOT.)
 *
 * Two processes do this, each for itself and at different addresses, and end up on the same frames.
 */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/demos/common/demo.h"
#include "user/demos/dynload/library.h"

DEMO_EMBED(image, "build/user/demos/dynload/library.bin");

#define MOST_PAGES 8

static const struct workload demo = {
    .name = "dynload",
    .summary = "Binds a library's routines on first use, in two processes that share its frames.",
};

static int library_file;
static char *wanted_address, *library;
static const char *last_action;

static library_routine *bind(const char *name)
{
    last_action = library ? "binds" : "maps, binds";
    if (!library)
        library = mmap(wanted_address, (size_t)(image_end - image), PROT_READ | PROT_EXEC,
                       MAP_PRIVATE, library_file, 0);
    demo_require(library != MAP_FAILED, "mapping the library");

    const struct library_export *export = (const void *)library;
    while (*export->name && strcmp(export->name, name) != 0)
        export ++;
    demo_require(*export->name, "the library lacks a routine");
    return (library_routine *)(library + export->offset);
}

static library_routine fibonacci_stub, days_in_stub;
static library_routine *fibonacci = fibonacci_stub, *days_in = days_in_stub;

static uint32_t fibonacci_stub(uint32_t n)
{
    fibonacci = bind("fibonacci");
    return fibonacci(n);
}

static uint32_t days_in_stub(uint32_t month)
{
    days_in = bind("days_in");
    return days_in(month);
}

static void call(const char *name, library_routine *routine, uint32_t argument, uint32_t expected)
{
    last_action = "-";
    uint32_t before = demo_stats().regions[REGION_FILE].faults;
    uint32_t result = routine(argument);
    uint32_t faults = demo_stats().regions[REGION_FILE].faults - before;

    printf("  %9s(%2u) = %-6u stub: %-12s pages read: %u\n", name, argument, result, last_action,
           faults);
    demo_require(result == expected, "a routine gave a wrong result");
}

/* Gives the physical address of each page of the library, or -1 if it has not been touched. */
static void use_library(const char *who, uintptr_t address, long frames[MOST_PAGES])
{
    wanted_address = (char *)address;
    printf("%s process, library at %p:\n", who, wanted_address);
    call("fibonacci", fibonacci, 10, 55);
    call("fibonacci", fibonacci, 20, 6765);
    call("days_in", days_in, 2, 28);

    /* Pages that the calls used are locked, or a small pool would evict them before we compare. */
    const void *used[] = {library, fibonacci, days_in};
    for (size_t i = 0; i < COUNT_OF(used); i++)
        demo_require(mlock(used[i], 1) == 0, "locking the library (see the setting lock_limit)");
    for (size_t page = 0; page < MOST_PAGES; page++)
        frames[page] = pagelab_physical(library + page * PAGE_SIZE);
}

static void compare(const long *first, const long *second)
{
    size_t pages = ROUND_UP((size_t)(image_end - image), PAGE_SIZE) / PAGE_SIZE, shared = 0;

    printf("\n%-13s %14s %14s\n", "library page", "first's frame", "second's frame");
    for (size_t page = 0; page < pages; page++) {
        demo_require(first[page] == second[page], "the processes have different frames");
        if (first[page] == -1)
            printf("%-13zu %14s %14s\n", page, "never read", "never read");
        else
            printf("%-13zu %#14lx %#14lx\n", page, first[page], second[page]);
        shared += first[page] != -1;
    }
    demo_require(shared > 0, "no page of the library is in memory");
    printf("\n%zu frames serve both processes, where private copies would take %zu: correct.\n",
           shared, 2 * shared);
}

int main(int argc UNUSED, char **argv)
{
    long first[MOST_PAGES];
    int status;

    workload_parse(&demo, argv + 1);
    library_file = demo_make_file(image, image_end);
    long *second =
        mmap(NULL, sizeof first, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    demo_require(second != MAP_FAILED, "mapping shared memory");

    use_library("First", 0x30000000, first);
    pid_t child = fork();
    demo_require(child >= 0, "forking");
    if (child == 0) {
        /* It starts from nothing, as an unrelated program would: no mapping, and unbound slots. */
        munmap(library, (size_t)(image_end - image));
        library = NULL;
        fibonacci = fibonacci_stub;
        days_in = days_in_stub;
        use_library("Second", 0x50000000, second);
        return 0;
    }
    demo_require(waitpid(child, &status, 0) == child && status == 0, "the second process failed");
    compare(first, second);
    return 0;
}
