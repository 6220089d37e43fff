/*
 * The choice of a page size. Large pages mean fewer faults, smaller tables and a TLB that reaches
 * further; small ones mean less waste in the last page. This touches one array with each of the
 * two sizes that the MMU has, and then puts figures into the textbook's formula.
 */
#include <math.h>
#include <stdio.h>
#include <sys/mman.h>

#include "user/demos/common/demo.h"

#define ENTRY_SIZE  4  /* bytes in a PTE */
#define TLB_ENTRIES 64 /* a typical figure: QEMU's TLB is not a real CPU's */

static struct parameter array_kib = {"ARRAY_KIB", 9001, 1, 65536};
static struct parameter process_kib = {"PROCESS_KIB", 2048, 1, 3145728};

static const struct workload demo = {
    .name = "hugepage",
    .summary = "Compares 4 KiB and 4 MiB pages on an array, and finds a process's best page size.",
    .parameters = {&array_kib, &process_kib},
};

struct cost {
    uint32_t pages, faults, tables;
};

/* Far from everything else, so that the array shares no page table. */
#define ARRAY ((volatile uint32_t *)0x40000000)

static struct cost measure(uint32_t page_size, int flags)
{
    uint32_t size = array_kib.value * KIB, words = size / sizeof *ARRAY;
    uint32_t stride = PAGE_SIZE / sizeof *ARRAY;
    struct cost cost = {.pages = (size + page_size - 1) / page_size};

    flags |= MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
    demo_require(mmap((void *)ARRAY, size, PROT_READ | PROT_WRITE, flags, -1, 0) == ARRAY,
                 "mapping the array");

    /* Faults on huge pages are no business of the pool, so traps are what there is to count. */
    struct pagelab_stats before = demo_stats();
    for (uint32_t i = 0; i < words; i += stride)
        if (__atomic_exchange_n(&ARRAY[i], ~i, __ATOMIC_RELAXED) != 0)
            demo_require(false, "a new page was not zero");
    struct pagelab_stats after = demo_stats();
    cost.faults = after.traps - before.traps;
    cost.tables = after.page_tables - before.page_tables;

    uint32_t first_frame = (uint32_t)pagelab_physical((void *)ARRAY);
    for (uint32_t i = 0; i < words; i += stride) {
        demo_require(ARRAY[i] == ~i, "the array lost a value");
        if ((flags & MAP_HUGETLB) && i % (64 * stride) == 0 && i < page_size / sizeof *ARRAY)
            demo_require((uint32_t)pagelab_physical((void *)&ARRAY[i]) ==
                             first_frame + i * sizeof *ARRAY,
                         "a huge page is not contiguous");
    }
    munmap((void *)ARRAY, cost.pages * page_size);
    return cost;
}

static void print_row(const char *title, uint32_t small, uint32_t huge)
{
    printf("%-34s %12u %12u\n", title, small, huge);
}

static void compare_sizes(void)
{
    /* Locked code and stack take no traps, so that all those counted are the array's. */
    demo_require(mlockall(MCL_CURRENT) == 0, "locking the program (see the setting lock_limit)");
    struct cost small = measure(PAGE_SIZE, 0), huge = measure(HUGE_PAGE_SIZE, MAP_HUGETLB);

    printf("Writing to every 4 KiB of an array of %u KiB:\n\n", array_kib.value);
    printf("%-34s %12s %12s\n", "", "4 KiB pages", "4 MiB pages");
    print_row("page faults", small.faults, huge.faults);
    print_row("page tables, bytes", small.tables * PAGE_SIZE, huge.tables * PAGE_SIZE);
    print_row("wasted in the last page, bytes", small.pages * PAGE_SIZE - array_kib.value * KIB,
              huge.pages * HUGE_PAGE_SIZE - array_kib.value * KIB);
    print_row("TLB entries to cover it", small.pages, huge.pages);
    print_row("reach of 64 TLB entries, KiB", TLB_ENTRIES * (PAGE_SIZE / KIB),
              TLB_ENTRIES * (HUGE_PAGE_SIZE / KIB));
    demo_require(huge.faults == huge.pages && huge.tables == 0, "the pages were not huge");
}

static void print_formula(void)
{
    double table_product = (double)process_kib.value * KIB * ENTRY_SIZE;
    double best = sqrt(2 * table_product);

    printf(
        "\nOverhead s*e/p + p/2 in bytes, for a process of s = %u KiB and entries of e = %u:\n\n",
        process_kib.value, ENTRY_SIZE);
    printf("%12s %12s %12s %12s\n", "page size p", "table", "waste", "overhead");
    for (uint32_t size = 256; size <= HUGE_PAGE_SIZE; size *= 4)
        printf("%12u %12.0f %12u %12.0f\n", size, table_product / size, size / 2,
               table_product / size + size / 2.0);
    printf("\nThe least is at p = sqrt(2*s*e) = %.0f bytes.\n", best);
}

int main(int argc UNUSED, char **argv)
{
    workload_parse(&demo, argv + 1);
    struct pagelab_stats stats = demo_stats();
    if (array_kib.value > (stats.free_slots + stats.free_frames) * (PAGE_SIZE / KIB))
        workload_refuse(&demo, "the array does not fit in the pool and swap; see the setting swap");
    compare_sizes();
    print_formula();
    printf("With both page sizes the data was correct.\n");
    return 0;
}
