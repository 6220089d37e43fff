/*
 * The four queues that arc and car share, named as in their papers. T1 holds the resident pages
 * that were used once, and T2 those used again. B1 and B2 remember the pages evicted from each.
 *
 *          B1          T1          T2          B2
 *     [ history  |  resident  |  resident  |  history ]
 *                 <--- p --->
 *
 * A fault on a page in B1 shows that T1 was too short, and one in B2 that T2 was. Each moves p, the
 * target length of T1.
 */
#pragma once

#include "mm/policy/policy.h"

struct adaptive {
    struct queue t1, t2, b1, b2;
    uint32_t target; /* p */
};

static inline bool adaptive_init(struct policy *policy)
{
    struct adaptive *lists = policy->state;

    queue_init(&lists->t1);
    queue_init(&lists->t2);
    queue_init(&lists->b1);
    queue_init(&lists->b2);
    return true;
}

/* Moves p for a fault on `page`. A hit in the shorter history is rarer, and counts for more. */
static inline void adaptive_move_target(struct policy *policy, struct policy_page *page)
{
    struct adaptive *lists = policy->state;

    if (page->queue == &lists->b1)
        lists->target += MAX(lists->b2.length / lists->b1.length, 1);
    else if (page->queue == &lists->b2)
        lists->target -= MIN(MAX(lists->b1.length / lists->b2.length, 1), lists->target);
    lists->target = MIN(lists->target, policy->capacity);
}

/* Places a page that was just loaded. With c frames, T1 + B1 is kept to c, and all four to 2c. */
static inline void adaptive_admit(struct policy *policy, struct policy_page *page)
{
    struct adaptive *lists = policy->state;
    uint32_t frames = policy->capacity;

    queue_append(page->queue ? &lists->t2 : &lists->t1, page);
    queue_trim(&lists->b1, frames - MIN(lists->t1.length, frames));
    queue_trim(&lists->b2, 2 * frames - MIN(policy->resident_count + lists->b1.length, 2 * frames));
}

static inline void adaptive_evicted(struct policy *policy, struct policy_page *page)
{
    struct adaptive *lists = policy->state;

    queue_append(page->queue == &lists->t1 ? &lists->b1 : &lists->b2, page);
}

static inline void adaptive_describe_page(struct policy *policy, struct policy_page *page,
                                          char *text, size_t size)
{
    struct adaptive *lists = policy->state;

    format(text, size, "T%d#%u", page->queue == &lists->t1 ? 1 : 2, queue_position(page));
}

static inline void adaptive_describe(struct policy *policy, char *text, size_t size)
{
    struct adaptive *lists = policy->state;

    format(text, size, "p=%u T1=%u T2=%u B1=%u B2=%u", lists->target, lists->t1.length,
           lists->t2.length, lists->b1.length, lists->b2.length);
}

static inline const char *adaptive_check(struct policy *policy)
{
    struct adaptive *lists = policy->state;

    if (!queue_valid(&lists->b1, false) || !queue_valid(&lists->b2, false))
        return "B1 and B2 hold only absent pages";
    return queue_check_resident(policy, &lists->t1, &lists->t2);
}
