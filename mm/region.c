#include "mm/region.h"

#include "mm/progress/limits.h"

uint32_t region_file_bytes(const struct region *region, vaddr_t address)
{
    if (!region->file || region->file->anonymous)
        return 0;

    uint64_t offset = (uint64_t)region_file_index(region, address) * PAGE_SIZE;
    uint32_t end = MIN(region->file->size, region->zeros_from);
    return offset < end ? MIN(end - (uint32_t)offset, PAGE_SIZE) : 0;
}

struct region *region_at_or_after(struct space *space, vaddr_t address)
{
    struct region *recent = space->recent_region;

    if (recent && address >= recent->start && address < recent->end)
        return recent;
    for_each_region(region, space)
        if (address < region->end)
            return space->recent_region = region;
    return NULL;
}

struct region *region_find(struct space *space, vaddr_t address)
{
    struct region *region = region_at_or_after(space, address);

    return region && address >= region->start ? region : NULL;
}

vaddr_t region_stack_floor(void)
{
    return USER_TOP - ROUND_DOWN(limits_stack_bytes(), PAGE_SIZE);
}

OUT_OF_LINE static bool stack_may_reach(struct space *space, const struct region *stack,
                                        vaddr_t start)
{
    struct region *below = list_at(&space->regions, stack->link.prev, struct region, link);

    if (below && below->kind != REGION_STACK && start - below->end < STACK_GUARD)
        return false;
    return limits_allow_growth(space, stack, stack->start - start);
}

struct region *region_find_or_grow(struct space *space, vaddr_t address)
{
    struct region *region = region_at_or_after(space, address);

    if (!region || address >= region->start)
        return region;

    vaddr_t start = ROUND_DOWN(address, PAGE_SIZE);
    if (region->kind != REGION_STACK || start < region_stack_floor() ||
        !stack_may_reach(space, region, start))
        return NULL;
    region->start = start;
    return region;
}
