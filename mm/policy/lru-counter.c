/*
 * LRU with a counter: each reference advances a counter and copies it into the page's time stamp.
 * The victim is the page with the lowest stamp. The answers are those of lru.c; only the work has
 * moved, from the reference to the fault.
 *
 * Cost: one store at every reference, which hardware could do, and an O(n) scan at each fault.
 * Defeated by: a loop one page longer than memory, and by scans, as any LRU is.
 */
#include "mm/policy/policy.h"

struct lru {
    uint64_t counter;
};

static uint64_t *stamp(struct policy_page *page)
{
    return PAGE_NOTE(page, uint64_t);
}

static void lru_counter_used(struct policy *policy, struct policy_page *page)
{
    struct lru *lru = policy->state;

    *stamp(page) = ++lru->counter;
}

static struct policy_page *lru_counter_victim(struct policy *policy,
                                              UNUSED struct policy_page *incoming)
{
    struct policy_page *oldest = NULL;
    uint64_t lowest = UINT64_MAX;

    for_each_resident(page, policy) {
        if (*stamp(page) < lowest && page_evictable(page)) {
            oldest = page;
            lowest = *stamp(page);
        }
    }
    policy_explain(policy, "its last use, at time %llu, is the earliest",
                   (unsigned long long)lowest);
    return oldest;
}

static void lru_counter_describe_page(UNUSED struct policy *policy, struct policy_page *page,
                                      char *text, size_t size)
{
    format(text, size, "%llu", (unsigned long long)*stamp(page));
}

POLICY(.name = "lru-counter",
       .summary = "evicts the page used least recently, found by time stamps",
       .legend = "time of last use", .needs = NEEDS_EVERY_REFERENCE, .rank = 40,
       .state_size = sizeof(struct lru), .loaded = lru_counter_used, .referenced = lru_counter_used,
       .victim = lru_counter_victim, .describe_page = lru_counter_describe_page, .columns = "used");
