/*
 * Progress. One instruction can need six pages at once, and a policy such as MRU would evict each
 * to make room for the next, for ever. So a page faulted in for an instruction is held, which
 * means not evictable, until the instruction has run.
 *
 * Holds could deadlock, each process having some of the frames and waiting for more. So every
 * faulting instruction draws a ticket, and when nothing is evictable the oldest has its way: the
 * others give up their holds and wait.
 */
#pragma once

#include "mm/page.h"

void hold_page(struct space *space, struct page *page, bool just_loaded);
void hold_release_page(struct space *space, struct page *page);

/* The instruction gives up its holds but keeps its ticket. */
void hold_release_all(struct space *space);

/* The instruction has run. */
void hold_finish(struct space *space);

/* Whether an older instruction is waiting for a frame, and so has first claim on one. */
bool hold_must_give_way(struct space *space);

/*
 * For when no frame is to be had: returns once it is worth trying again. Returns false at once if
 * it never will be, because this one instruction holds the whole pool.
 */
bool hold_wait_for_frame(struct space *space);
void hold_stop_waiting(struct space *space);
