/* Locked pages. A page is locked, and has a frame outside the pool, while any mapping of it is. */
#pragma once

#include "mm/page.h"

/* Moves a resident page out of the pool, vacating its place. False: no memory. */
bool lock_page(struct page *page);

/* Returns the pages on pool.unlocked to the pool, as far as frames are to be had. May sleep. */
void lock_settle(struct space *space);
