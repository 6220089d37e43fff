/* What a program may tell the kernel about its use of memory: madvise. */
#pragma once

#include "mm/region.h"

bool advice_is_known(uint32_t advice);

/* Follows it for a range that lies within one region. May sleep. Returns 0 or -errno. */
int advice_follow(struct space *space, vaddr_t start, vaddr_t end, uint32_t advice);

/* Takes from a new child the regions and pages that its parent has asked it not to get. */
void advice_after_fork(struct space *child);
