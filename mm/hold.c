#include "mm/hold.h"

#include "mm/pool.h"
#include "mm/progress/contention.h"

static struct hold *find_hold(struct instruction *instruction, const struct page *page)
{
    for (unsigned i = 0; i < instruction->hold_count; i++)
        if (instruction->holds[i].page == page)
            return &instruction->holds[i];
    return NULL;
}

void hold_page(struct space *space, struct page *page, bool just_loaded)
{
    struct instruction *instruction = &space->instruction;

    /* With enough frames empty, nothing is evicted before the instruction has all its pages. */
    if (pool.taken.free >= pool.hold_below || find_hold(instruction, page))
        return;
    if (instruction->hold_count == INSTRUCTION_MAX_PAGES)
        hold_release_all(space); /* no one instruction needs so many: we missed its end */
    contention_ticket(space);
    page->holds++;
    instruction->holds[instruction->hold_count++] = (struct hold){page, just_loaded};
}

static void release(struct instruction *instruction, struct hold *hold)
{
    struct page *page = hold->page;

    *hold = instruction->holds[--instruction->hold_count];
    page->holds--;
    if (!page->mappings)
        pool_release(page);
    thread_wake_all(&pool.changed);
}

void hold_release_page(struct space *space, struct page *page)
{
    struct hold *hold = find_hold(&space->instruction, page);

    if (hold)
        release(&space->instruction, hold);
}

void hold_release_all(struct space *space)
{
    while (space->instruction.hold_count)
        release(&space->instruction, &space->instruction.holds[0]);
}
