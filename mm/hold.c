#include "mm/hold.h"

#include "mm/pool.h"

static uint64_t last_ticket;
static unsigned waiters;

static uint64_t ticket_of(struct space *space)
{
    if (!space->instruction.ticket)
        space->instruction.ticket = ++last_ticket;
    return space->instruction.ticket;
}

static struct hold *find_hold(struct instruction *instruction, const struct page *page)
{
    for (unsigned i = 0; i < instruction->hold_count; i++)
        if (instruction->holds[i].page == page)
            return &instruction->holds[i];
    return NULL;
}

/* With this many frames empty, nothing is evicted before the instruction has all its pages. */
static bool frames_are_plentiful(void)
{
    return pool.taken.free >= INSTRUCTION_MAX_PAGES && !pool.local && !settings.free_low;
}

void hold_page(struct space *space, struct page *page, bool just_loaded)
{
    struct instruction *instruction = &space->instruction;

    if ((frames_are_plentiful() && !pool.load_unreferenced) || find_hold(instruction, page))
        return;
    if (instruction->hold_count == INSTRUCTION_MAX_PAGES)
        hold_release_all(space); /* no one instruction needs so many: we missed its end */
    ticket_of(space);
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

void hold_finish(struct space *space)
{
    struct instruction *instruction = &space->instruction;

    /* The restarted access always sets A. Where it should not count, this is the time to undo it.
     */
    if (pool.load_unreferenced)
        for (unsigned i = 0; i < instruction->hold_count; i++)
            if (instruction->holds[i].loaded)
                page_clear_referenced(&instruction->holds[i].page->policy);
    hold_release_all(space);
    instruction->ticket = 0;
}

static bool is_older(const struct space *other, struct space *space)
{
    return other->instruction.ticket && other->instruction.ticket < ticket_of(space);
}

bool hold_must_give_way(struct space *space)
{
    if (waiters)
        for_each_space(other)
            if (other->instruction.waiting && is_older(other, space))
                return true;
    return false;
}

/* Takes their holds from the youngest instruction that has any, if it is younger than ours. */
static bool take_from_younger(struct space *space)
{
    struct space *youngest = space;

    for_each_space(other)
        if (other->instruction.hold_count && other->instruction.ticket > ticket_of(youngest))
            youngest = other;
    if (youngest != space)
        hold_release_all(youngest);
    return youngest != space;
}

OUT_OF_LINE bool hold_wait_for_frame(struct space *space)
{
    if (space->instruction.hold_count >= pool.size)
        return false;
    if (!hold_must_give_way(space) && take_from_younger(space))
        return true;

    for_each_space(other)
        if (is_older(other, space) && (other->instruction.hold_count || other->instruction.waiting))
            hold_release_all(space);
    waiters += !space->instruction.waiting;
    space->instruction.waiting = true;
    thread_sleep(&pool.changed);
    return true;
}

void hold_stop_waiting(struct space *space)
{
    if (!space->instruction.waiting)
        return;
    space->instruction.waiting = false;
    waiters--;
    thread_wake_all(&pool.changed);
}
