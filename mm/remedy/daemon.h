/*
 * The page-out daemon evicts ahead of need, so that a fault finds a free frame and waits for one
 * disk request instead of two. It wakes when fewer than free_low frames are free and works until
 * free_high are. A frame that it frees goes on standby, keeping its page until someone needs the
 * frame; until then a fault on that page costs no I/O.
 */
#pragma once

#include "mm/page.h"

/* Starts its thread, which sleeps for as long as free_low is 0. */
void daemon_init(void);

/* At a timer tick: lets it use an idle disk. */
void daemon_tick(void);

/* Whether it is asleep with nothing half done. */
bool daemon_is_idle(void);

/* Takes a page on standby back into use. */
void daemon_reclaim(struct page *page, struct space *space);
