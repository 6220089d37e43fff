/*
 * Locked pages. A page is locked while any mapping of it is. It then has a frame outside the pool,
 * and no fault on it is counted.
 */
#pragma once

#include "mm/fault.h"

/* Locked frames whose pages should now rejoin the pool. */
extern struct list unlocked_frames;

static inline bool frame_is_locked(const struct frame *frame)
{
    return frame->number == NO_FRAME;
}

/* Step 3 of a fault in a locked region: leaves fault->page in a locked frame, ready to be mapped.
 */
enum fault_result lock_fault(struct fault *fault);

/* A mapping of a locked page has ended, or has been unlocked. */
void lock_note_departure(struct page *page);

/* Returns pages that nobody locks any more to the pool, as far as frames are to be had. May sleep.
 */
void lock_settle(struct space *space);

void lock_free_frame(struct frame *frame);
