/* The reference counts that lfu and mfu share, with the settings tie, keep_counts and decay. */
#pragma once

#include "mm/policy/policy.h"

struct counts {
    uint64_t now; /* references so far */
    uint32_t ticks_since_halving;
    uint32_t halvings;
};

struct count {
    uint64_t last_use;
    uint32_t references;
    uint32_t halvings; /* of all counts when the page was evicted; it catches up on its return */
};

static inline struct count *count_of(struct policy_page *page)
{
    return PAGE_NOTE(page, struct count);
}

static inline void counts_referenced(struct policy *policy, struct policy_page *page)
{
    struct counts *counts = policy->state;

    count_of(page)->references++;
    count_of(page)->last_use = ++counts->now;
}

static inline void counts_loaded(struct policy *policy, struct policy_page *page)
{
    struct counts *counts = policy->state;
    uint32_t missed = counts->halvings - count_of(page)->halvings;

    if (policy->settings->keep_counts && missed < 32)
        count_of(page)->references >>= missed;
    else
        count_of(page)->references = 0;
    counts_referenced(policy, page);
}

static inline void counts_evicted(struct policy *policy, struct policy_page *page)
{
    struct counts *counts = policy->state;

    count_of(page)->halvings = counts->halvings;
}

static inline void counts_tick(struct policy *policy)
{
    struct counts *counts = policy->state;

    if (!policy->settings->decay || ++counts->ticks_since_halving < policy->settings->decay)
        return;
    counts->ticks_since_halving = 0;
    counts->halvings++;
    for_each_resident(page, policy)
        count_of(page)->references /= 2;
}

static inline bool counts_set(UNUSED struct policy *policy, struct policy_page *page,
                              uint32_t value)
{
    count_of(page)->references = value;
    return true;
}

/* Whether `page` takes the place of `best`, which was loaded before it, by the rule for ties. */
static inline bool counts_wins_tie(struct policy *policy, struct policy_page *page,
                                   struct policy_page *best)
{
    return count_of(page)->references == count_of(best)->references &&
           policy->settings->tie == TIE_LRU && count_of(page)->last_use < count_of(best)->last_use;
}

/* `extreme` is "lowest" or "highest". */
static inline void counts_explain(struct policy *policy, struct policy_page *victim,
                                  const char *extreme)
{
    uint32_t count = count_of(victim)->references, equals = 0;

    if (!policy->reason)
        return;
    for_each_resident(page, policy)
        equals += page_evictable(page) && count_of(page)->references == count;
    if (equals == 1)
        policy_explain(policy, "its count, %u, is the %s", count, extreme);
    else
        policy_explain(policy, "it was %s of the %u pages with the %s count, %u",
                       policy->settings->tie == TIE_LRU ? "used least recently" : "loaded earliest",
                       equals, extreme, count);
}

static inline void counts_describe_page(UNUSED struct policy *policy, struct policy_page *page,
                                        char *text, size_t size)
{
    format(text, size, "%u", count_of(page)->references);
}
