#include "mm/progress/limits.h"

uint32_t region_locked_bytes(struct space *space, vaddr_t start, vaddr_t end)
{
    uint32_t bytes = 0;

    for_each_region_in(region, space, start, end)
        if (region->locked)
            bytes += MIN(region->end, end) - MAX(region->start, start);
    return bytes;
}

bool region_may_lock(struct space *space, uint32_t bytes)
{
    uint64_t total = (uint64_t)region_locked_bytes(space, 0, USER_TOP) + bytes;

    return space->thread->system || total <= (uint64_t)settings.lock_limit * KIB;
}

bool limits_allow_growth(struct space *space, const struct region *region, uint32_t bytes)
{
    return !region->locked || region_may_lock(space, bytes);
}
