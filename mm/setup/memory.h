/* Taking the memory that the core works with from the machine, and giving it back. */
#pragma once

#include "mm/page.h"

void page_init(void);
void page_trim_caches(void);

/* Each `create` returns false when memory is short. */
bool frames_create(uint32_t count);
void frames_destroy(void);
bool swap_create(uint32_t slot_count);
void swap_destroy(void);
