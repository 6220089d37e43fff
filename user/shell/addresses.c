#include "user/shell/addresses.h"

#include <stdio.h>
#include <string.h>

#include "lib/linux.h"
#include "mm/pte.h"
#include "user/shell/pages.h"
#include "user/shell/words.h"

#define PAGES_DRAWN 12

static bool parse_living_process(const char *word, struct process_info *process)
{
    if (!parse_process(word, process))
        return false;
    if (process->state == PROCESS_ZOMBIE)
        printf("process %d has ended, and has no memory any more\n", process->pid);
    return process->state != PROCESS_ZOMBIE;
}

static char page_symbol(int pid, uint32_t address)
{
    struct translation found;

    if (!inspect_address(&found, pid, address))
        return ' ';
    if (found.page.state == PAGE_SWAPPED)
        return 's';
    if (found.page.state == PAGE_DROPPED)
        return 'd';
    if (found.pde & PDE_HUGE)
        return found.pde & PTE_USER ? '#' : '.';
    return found.pte ? '#' : '.';
}

static void print_region(int pid, const struct region_info *region)
{
    uint32_t pages = (region->end - region->start) / PAGE_SIZE;
    char picture[PAGES_DRAWN + 1] = "";
    /* As "huge pages", or "libc.so.6". */
    bool name_alone = (region->kind == REGION_ANONYMOUS && *region->name) || region->library_faults;

    for (uint32_t page = 0; page < MIN(pages, PAGES_DRAWN); page++)
        picture[page] = page_symbol(pid, region->start + page * PAGE_SIZE);
    printf("%08x-%08x %c%c%c%c%c %6u %8u %7u %-*s %s%s%s\n", region->start, region->end,
           region->protection & PROT_READ ? 'r' : '-', region->protection & PROT_WRITE ? 'w' : '-',
           region->protection & PROT_EXEC ? 'x' : '-', region->shared ? 's' : 'p',
           region->locked ? 'l' : ' ', pages, region->pages.resident, region->pages.swapped,
           PAGES_DRAWN, picture, name_alone ? "" : region_kind_name(region->kind),
           *region->name && !name_alone ? " of " : "", region->name);
}

/* A library's regions lie side by side. */
static void print_libraries(int pid)
{
    struct region_info region = {0};
    char last[INFO_NAME_SIZE] = "";

    while (inspect_region_after(&region, pid, region.end)) {
        if (!region.library_faults || strcmp(region.name, last) == 0)
            continue;
        printf("%8u faults in %s\n", region.library_faults, region.name);
        strcpy(last, region.name);
    }
}

void command_pmap(char **words)
{
    struct process_info process;
    struct region_info region = {0};
    struct page_counts sum = {0};
    uint32_t pages = 0;

    if (!parse_living_process(*words, &process))
        return;
    printf(BOLD "%-17s %-5s %6s %8s %7s %-*s %s" PLAIN "\n", "ADDRESSES", "MODE", "PAGES",
           "RESIDENT", "SWAPPED", PAGES_DRAWN, "FIRST PAGES", "REGION");
    while (inspect_region_after(&region, process.pid, region.end)) {
        print_region(process.pid, &region);
        pages += (region.end - region.start) / PAGE_SIZE;
        sum.resident += region.pages.resident;
        sum.swapped += region.pages.swapped;
    }
    printf("%-23s %6u %8u %7u\n", "total", pages, sum.resident, sum.swapped);
    print_libraries(process.pid);
    printf("#: resident. s: on swap. d: dropped clean. .: never touched.\n"
           "p: private. s: shared. l: locked.\n");
}

/* Of a PDE or a PTE that is present. `leaf`: it maps a page and not a table. */
static void print_bits(uint32_t entry, bool leaf)
{
    printf("present, %s, %s%s%s", entry & PTE_WRITABLE ? "writable" : "read-only",
           entry & PTE_USER ? "user" : "kernel only", entry & PTE_ACCESSED ? ", accessed" : "",
           leaf && (entry & PTE_DIRTY) ? ", dirty" : "");
}

static void print_whereabouts(const struct page_info *page)
{
    if (page->state == PAGE_IN_POOL)
        printf("in frame %u", page->frame);
    else if (page->state == PAGE_LOCKED)
        printf("locked, in a frame outside the pool");
    else if (page->state == PAGE_IN_TRANSIT)
        printf("on its way between a frame and the disk");
    else if (page->state == PAGE_ON_STANDBY)
        printf("still in frame %u, which the daemon has freed", page->frame);
    else if (page->state == PAGE_SWAPPED)
        printf("on swap, in slot %u", page->slot);
    else
        printf("dropped while clean; a fault will make it again");
    if (page->state != PAGE_SWAPPED && page->slot != INFO_NONE)
        printf("; it has slot %u too", page->slot);
    if (page->mappings > 1)
        printf("; %u PTEs share it", page->mappings);
    printf("\n");
}

/* Follows the MMU. Returns whether it arrives at a byte. */
static bool print_walk(const struct translation *found, uint32_t address)
{
    bool huge = found->pde & PDE_HUGE;

    printf("CR3       0x%08x\n", found->cr3);
    printf("PDE %-5u 0x%08x  ", directory_index(address), found->pde);
    if (!(found->pde & PTE_PRESENT)) {
        printf("not present: these 4 MiB have no page table\n");
        return false;
    }
    print_bits(found->pde, huge);
    if (huge) {
        printf(", 4 MiB page\nphysical  0x%08x\n",
               ROUND_DOWN(found->pde, TABLE_SPAN) + address % TABLE_SPAN);
        return true;
    }
    printf("\nPTE %-5u 0x%08x  ", table_index(address), found->pte);
    if (!(found->pte & PTE_PRESENT)) {
        printf("not present%s\n",
               found->page.state == PAGE_IN_POOL ? ", so that the next access traps" : "");
        return false;
    }
    print_bits(found->pte, true);
    printf("\nphysical  0x%08x\n", pte_address(found->pte).value + address % PAGE_SIZE);
    return true;
}

void command_translate(char **words)
{
    struct process_info process;
    struct translation found;
    struct region_info region;
    uint32_t address;

    if (!parse_living_process(words[0], &process) || !parse_address(words[1], &address) ||
        !inspect_address(&found, process.pid, address))
        return;

    bool mapped = inspect_region_after(&region, process.pid, address) && region.start <= address;
    printf("address   0x%08x  directory index %u, table index %u, offset 0x%03x\n", address,
           directory_index(address), table_index(address), address % PAGE_SIZE);
    printf("region    ");
    if (mapped)
        printf("%s of %s, 0x%08x to 0x%08x\n", region_kind_name(region.kind), process.name,
               region.start, region.end);
    else if (address >= USER_TOP)
        printf("the kernel's: an access from ring 3 is a segmentation fault\n");
    else
        printf("none: an access is a segmentation fault, unless it grows the stack\n");

    bool present = print_walk(&found, address);
    if (found.page.state != PAGE_NONE) {
        printf("page      ");
        print_whereabouts(&found.page);
    } else if (mapped && !present) {
        printf("page      never touched: the first access will fault\n");
    }
}
