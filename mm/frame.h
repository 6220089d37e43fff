/* The pool: `frames` numbered frames, which are all the memory that the policy manages. */
#pragma once

#include "kernel/sched/thread.h"
#include "lib/bitmap.h"
#include "mm/observe/state.h"
#include "mm/policy/policy.h"

struct page;

struct frame {
    void *memory;      /* its kernel address */
    uint32_t number;   /* its place in the pool; NO_FRAME if it lies outside */
    struct page *page; /* or NULL */
    struct list link;  /* for a feature that keeps frames in a list */
};

struct pool {
    uint32_t size;
    struct frame *frames;
    struct bitmap taken;
    const struct policy_type *type;
    struct policy *policy;       /* the instance that chooses victims */
    struct policy_page **loaded; /* by frame: the page, while a policy has charge of it */
    uint32_t hold_below;         /* pages are held only while fewer frames are empty (hold.h) */
    struct wait_queue changed;   /* a transfer ended, a hold was released or a frame freed */

    /* Optional features, one member each. */
    bool local;                  /* mm/remedy/allocation.h */
    enum tracking_kind tracking; /* mm/observe/track.h */
    bool load_unreferenced;      /* mm/observe/load_ref.h */
};

extern struct pool pool;

/* The empty frame with the lowest number, or NULL. */
struct frame *frame_take_empty(void);

/* Gives back a frame, which must hold no page. */
void frame_release(struct frame *frame);
