/*
 * swap_reserve=on: no overcommitment. Every page that could come to need a slot is counted against
 * the size of swap when it is mapped, so mmap, brk and fork fail rather than a later touch.
 */
#pragma once

#include "mm/region.h"

/* The slots that a region must have set aside. */
uint32_t reserve_needed(const struct region *region);

/* Whether swap covers all that is mapped now, and so many pages more. Always, if the setting is
 * off. */
bool reserve_allows(uint32_t more_pages);
