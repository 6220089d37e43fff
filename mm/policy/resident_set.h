/*
 * What ws-window and pff share: a clock that counts references, and the resident pages in the order
 * of their last use. Both give back pages from the front of that queue.
 */
#pragma once

#include "mm/policy/policy.h"

struct resident_set {
    struct queue pages;
    uint32_t now; /* it may wrap round, so only differences of times are compared */
};

/* The references that have been made since the page's last. */
static inline uint32_t resident_set_age(struct policy_page *page)
{
    struct resident_set *set = page->policy->state;

    return set->now - *PAGE_NOTE(page, uint32_t);
}

static inline bool resident_set_init(struct policy *policy)
{
    struct resident_set *set = policy->state;

    queue_init(&set->pages);
    return true;
}

static inline void resident_set_used(struct policy *policy, struct policy_page *page)
{
    struct resident_set *set = policy->state;

    *PAGE_NOTE(page, uint32_t) = ++set->now;
    queue_append(&set->pages, page);
}

static inline void resident_set_evicted(UNUSED struct policy *policy, struct policy_page *page)
{
    queue_remove(page);
}

static inline struct policy_page *resident_set_oldest(struct policy *policy)
{
    struct resident_set *set = policy->state;

    return queue_first_evictable(&set->pages);
}

/* For when the pool is smaller than the set would be. */
static inline struct policy_page *resident_set_victim(struct policy *policy,
                                                      UNUSED struct policy_page *incoming)
{
    policy_explain(policy, "the frames are all in use, and it was used least recently");
    return resident_set_oldest(policy);
}

static inline void resident_set_describe_page(UNUSED struct policy *policy,
                                              struct policy_page *page, char *text, size_t size)
{
    format(text, size, "%u", resident_set_age(page));
}

static inline const char *resident_set_check(struct policy *policy)
{
    struct resident_set *set = policy->state;

    return queue_check_resident(policy, &set->pages, NULL);
}
