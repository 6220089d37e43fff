/*
 * Aging: each page has an 8-bit history of its R bit. A tick shifts the counter right, puts R in
 * at the top and clears R, so a recent use outweighs all older ones together. The victim has the
 * lowest counter, with the present R bit standing above it as a ninth bit.
 *
 *     R at four ticks:   1          1          0          1
 *     counter:           10000000   11000000   01100000   10110000
 *
 * Cost: O(n) a tick and a fault.
 * Defeated by: a badly chosen tick. It cannot order uses within one tick, nor see back past eight.
 */
#include "mm/policy/policy.h"

#define COUNTER_BITS 8

static uint8_t *counter(struct policy_page *page)
{
    return PAGE_NOTE(page, uint8_t);
}

static unsigned recency(struct policy_page *page)
{
    return page_referenced(page) << COUNTER_BITS | *counter(page);
}

static void aging_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                                size_t size)
{
    char bits[COUNTER_BITS + 1] = "";

    for (int i = 0; i < COUNTER_BITS; i++)
        bits[i] = *counter(page) >> (COUNTER_BITS - 1 - i) & 1 ? '1' : '0';
    format(text, size, "%s", bits);
}

static void aging_loaded(UNUSED struct policy *policy, struct policy_page *page)
{
    *counter(page) = 0;
}

static void aging_tick(struct policy *policy)
{
    for_each_resident(page, policy) {
        *counter(page) >>= 1;
        if (page_referenced(page))
            *counter(page) |= 1 << (COUNTER_BITS - 1);
        page_clear_referenced(page);
    }
}

static struct policy_page *aging_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *lowest = NULL;
    char bits[COUNTER_BITS + 1];

    for_each_resident(page, policy)
        if (page_evictable(page) && (!lowest || recency(page) < recency(lowest)))
            lowest = page;

    if (policy->reason) {
        aging_describe_page(policy, lowest, bits, sizeof bits);
        policy_explain(policy, "its (R, counter), (%d, %s), is the lowest", page_referenced(lowest),
                       bits);
    }
    return lowest;
}

static bool aging_set_counter(UNUSED struct policy *policy, struct policy_page *page,
                              uint32_t value)
{
    *counter(page) = (uint8_t)value;
    return *counter(page) == value;
}

POLICY(.name = "aging", .summary = "evicts the page with the lowest 8-tick history of R",
       .conventions = "load_ref tick",
       .legend = "R at each of the last shifts, the latest on the left",
       .needs = NEEDS_REFERENCED_BIT, .rank = 120, .loaded = aging_loaded, .tick = aging_tick,
       .victim = aging_victim, .describe_page = aging_describe_page, .columns = "counter",
       .set_counter = aging_set_counter);
