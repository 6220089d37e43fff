#include "mm/remedy/reserve.h"

/* A stack grows by faulting, which cannot politely fail, so each has this much set aside. */
#define STACK_ALLOWANCE_PAGES 32

uint32_t reserve_needed(const struct region *region)
{
    bool may_swap = region->was_writable && !region->shared && !region->ops;

    return may_swap ? region_size(region) / PAGE_SIZE : 0;
}

bool reserve_allows(uint32_t more_pages)
{
    if (!settings.swap_reserve || current_thread->system)
        return true;

    /* Shared anonymous memory counts once, however many map it. */
    uint64_t reserved = (uint64_t)anonymous_file_pages + more_pages;
    for_each_space(space) {
        if (space->thread->system)
            continue;
        reserved += STACK_ALLOWANCE_PAGES;
        for_each_region(region, space)
            reserved += reserve_needed(region);
    }
    stats.reserve_refusals += reserved > swap_slots.size;
    return reserved <= swap_slots.size;
}
