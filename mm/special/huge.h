/* 4 MiB pages, for mmap with MAP_HUGETLB. They lie outside the pool and are never evicted. */
#pragma once

#include "mm/region.h"

/* The highest free, aligned range of `size` bytes, or 0. */
vaddr_t huge_find_gap(struct space *space, uint32_t size);

/* As map_add, for an anonymous `model` whose ends are multiples of HUGE_PAGE_SIZE. */
int huge_add(struct space *space, const struct region *model);
