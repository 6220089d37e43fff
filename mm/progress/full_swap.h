/* What can still be done when every slot is taken. */
#pragma once

#include "mm/evict.h"

/* Takes the slot of a resident page, which thereby becomes dirty. NO_SLOT if none has one. */
slot_t full_swap_take_slot(void);

/* For when the victim of `policy` can be written nowhere: any frame that costs no slot, or NULL. */
struct frame *full_swap_find_frame(struct policy *policy, struct eviction *eviction,
                                   enum obstacle *obstacle);
