/*
 * Page buffering. A frame that the daemon frees goes on standby: it counts as free, but keeps its
 * page until someone needs the frame. Until then a fault on that page costs no I/O.
 */
#pragma once

#include "mm/fault.h"

extern struct standby {
    struct list frames; /* oldest first */
    uint32_t count;
} standby;

static inline bool frame_on_standby(const struct frame *frame)
{
    return frame->number != NO_FRAME && !list_empty(&frame->link);
}

/* Frames to be had without choosing a victim. */
static inline uint32_t frames_free(void)
{
    return pool.taken.free + standby.count;
}

void standby_enter(struct frame *frame);
void standby_leave(struct frame *frame);

/* Parts the oldest frame on standby from its page. NULL if there is none. */
struct frame *standby_take(void);

/* Takes the faulting page, which is on standby, back into use. */
void standby_reclaim(struct fault *fault);
