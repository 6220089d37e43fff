/* Making, splitting and ending regions, and questions about ranges of addresses. */
#pragma once

#include "mm/region.h"

#define REGIONS_MAX 8192 /* for each process */

bool region_range_is_free(struct space *space, vaddr_t start, vaddr_t end);
bool region_range_is_mapped(struct space *space, vaddr_t start, vaddr_t end);

/* The first PTE in use in [*address, end), with *address moved to its page; or NULL. */
pte_t *pagetable_next(const pde_t *directory, vaddr_t *address, vaddr_t end);

/* Visits the PTEs in use in [from, to). `at` is the address of each. */
#define for_each_pte(pte, space, from, to)                                                         \
    for (pte_t at = (from), *pte; (pte = pagetable_next((space)->directory, &at, to));             \
         at += PAGE_SIZE)

/* Adds a copy of `model`, whose range must be free, before `next` (NULL: last). NULL: no memory. */
struct region *region_add(struct space *space, const struct region *model, struct region *next);

/* Its pages must be unmapped first. */
void region_remove(struct space *space, struct region *region);

/* False if `address` lies inside a huge page. */
bool region_may_split_at(struct space *space, vaddr_t address);

/* Splits regions so that none crosses `start` or `end`. Returns 0 or -errno. */
int region_isolate(struct space *space, vaddr_t start, vaddr_t end);

/* Joins regions that are alike and meet anywhere from `start` to `end`, both included. */
void region_merge(struct space *space, vaddr_t start, vaddr_t end);

void region_trim_cache(void);
