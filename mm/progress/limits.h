/* The limits that keep one process from taking all there is. */
#pragma once

#include "mm/region.h"

/* The bytes of [start, end) that lie in locked regions. */
uint32_t region_locked_bytes(struct space *space, vaddr_t start, vaddr_t end);

/* Whether lock_limit lets the process lock so many bytes more. */
bool region_may_lock(struct space *space, uint32_t bytes);

/* Whether the process may add so many bytes to the region. */
bool limits_allow_growth(struct space *space, const struct region *region, uint32_t bytes);
