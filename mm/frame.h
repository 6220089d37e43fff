/*
 * Frames. The pool has `frames` numbered places, each holding a physical frame, and is all the
 * memory that the replacement policy manages. A locked page has a frame outside the pool.
 */
#pragma once

#include "kernel/sched/thread.h"
#include "lib/bitmap.h"
#include "mm/policy/policy.h"

struct page;

struct frame {
    void *memory;      /* its kernel address */
    uint32_t number;   /* its place in the pool; NO_FRAME for a locked frame */
    struct page *page; /* or NULL */
    struct list link;  /* in pool.standby or pool.unlocked, or in no list */
};

struct pool {
    uint32_t size;
    struct frame *frames;
    struct bitmap taken;

    const struct policy_type *type;
    struct policy *policy;       /* the only instance; with local replacement, the system's */
    struct policy_page **loaded; /* by frame: the page, while a policy has charge of it */
    bool local, tracking, load_unreferenced;

    struct list standby; /* freed by the daemon, oldest first, but still holding their pages */
    uint32_t standby_count;
    uint32_t front_hand, after_last_victim; /* the daemon's positions */
    struct list unlocked; /* locked frames whose pages should now rejoin the pool */

    struct wait_queue changed;     /* a transfer ended, a hold was released or a frame freed */
    struct wait_queue running_low; /* where the daemon sleeps */
};

extern struct pool pool;

bool frames_create(uint32_t count); /* false when memory is short */
void frames_destroy(void);

/* The empty frame with the lowest number, or NULL. */
struct frame *frame_take_empty(void);

struct frame *frame_alloc_locked(void); /* NULL when memory is gone */

/* Gives back a frame of either kind. It must hold no page. */
void frame_release(struct frame *frame);

static inline bool frame_is_locked(const struct frame *frame)
{
    return frame->number == NO_FRAME;
}

static inline bool frame_on_standby(const struct frame *frame)
{
    return !frame_is_locked(frame) && !list_empty(&frame->link);
}

void frame_enter_standby(struct frame *frame);
void frame_leave_standby(struct frame *frame);

/* Frames to be had without choosing a victim. */
static inline uint32_t frames_free(void)
{
    return pool.taken.free + pool.standby_count;
}
