#include "mm/map/ranges.h"

#include "mm/heap/kmalloc.h"
#include "mm/pagetable.h"

const char *const region_kind_names[REGION_KINDS] = {REGION_KIND_NAMES};

static struct cache region_cache = {.size = sizeof(struct region)};

void region_trim_cache(void)
{
    cache_trim(&region_cache);
}

bool region_range_is_free(struct space *space, vaddr_t start, vaddr_t end)
{
    struct region *region = region_at_or_after(space, start);

    return !region || region->start >= end;
}

bool region_range_is_mapped(struct space *space, vaddr_t start, vaddr_t end)
{
    for_each_region_in(region, space, start, end) {
        if (region->start > start)
            return false;
        start = region->end;
    }
    return start >= end;
}

struct region *region_add(struct space *space, const struct region *model, struct region *next)
{
    struct region *region = space->region_count < REGIONS_MAX ? cache_alloc(&region_cache) : NULL;

    if (!region)
        return NULL;
    *region = *model;
    file_share(region->file);
    list_insert_before(next ? &next->link : &space->regions, &region->link);
    space->region_count++;
    return region;
}

void region_remove(struct space *space, struct region *region)
{
    if (region->ops)
        region->ops->remove(space, region);
    list_remove(&region->link);
    space->region_count--;
    space->recent_region = NULL;
    file_release(region->file);
    cache_free(&region_cache, region);
}

static bool split_at(struct space *space, vaddr_t address)
{
    struct region *upper = region_find(space, address);

    if (!upper || upper->start == address)
        return true;

    struct region *lower = region_add(space, upper, upper);
    if (!lower)
        return false;
    lower->end = upper->start = address;
    return true;
}

bool region_may_split_at(struct space *space, vaddr_t address)
{
    const struct region *region = region_find(space, address);

    return !region || !region->ops || address % region->ops->page_size == 0;
}

int region_isolate(struct space *space, vaddr_t start, vaddr_t end)
{
    if (!region_may_split_at(space, start) || !region_may_split_at(space, end))
        return -EINVAL;
    return split_at(space, start) && split_at(space, end) ? 0 : -ENOMEM;
}

static bool continues(const struct region *lower, const struct region *upper)
{
    return lower->end == upper->start && !lower->ops && !upper->ops && lower->kind == upper->kind &&
           lower->protection == upper->protection && lower->shared == upper->shared &&
           lower->locked == upper->locked && lower->never_writable == upper->never_writable &&
           lower->was_writable == upper->was_writable && lower->at_fork == upper->at_fork &&
           lower->file == upper->file &&
           (!lower->file ||
            (lower->file_shift == upper->file_shift && lower->zeros_from == upper->zeros_from));
}

void region_merge(struct space *space, vaddr_t start, vaddr_t end)
{
    struct region *lower = region_at_or_after(space, start ? start - 1 : 0), *upper;

    while (lower && (upper = region_next(space, lower)) && upper->start <= end) {
        if (continues(lower, upper)) {
            lower->end = upper->end;
            region_remove(space, upper);
        } else {
            lower = upper;
        }
    }
}

pte_t *pagetable_next(const pde_t *directory, vaddr_t *address, vaddr_t end)
{
    while (*address < end) {
        pte_t *pte = pagetable_find(directory, *address);
        if (pte && *pte)
            return pte;
        *address = pte ? *address + PAGE_SIZE : ROUND_UP(*address + 1, TABLE_SPAN);
    }
    return NULL;
}
