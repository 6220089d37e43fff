/*
 * Not frequently used: each tick adds a page's R bit to its count and clears the bit. The victim
 * has the lowest count, with the R bit of the present interval added in.
 *
 * Cost: O(n) a tick and a fault.
 * Defeated by: a change of phase. It never forgets, so pages that were busy long ago outrank new
 * ones, which start at 0 and evict each other. aging.c mends this.
 */
#include "mm/policy/policy.h"

static uint32_t *count(struct policy_page *page)
{
    return PAGE_NOTE(page, uint32_t);
}

static uint32_t score(struct policy_page *page)
{
    return *count(page) + page_referenced(page);
}

static void nfu_loaded(UNUSED struct policy *policy, struct policy_page *page)
{
    *count(page) = 0;
}

static void nfu_tick(struct policy *policy)
{
    for_each_resident(page, policy) {
        *count(page) += page_referenced(page);
        page_clear_referenced(page);
    }
}

static struct policy_page *nfu_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *lowest = NULL;
    uint32_t lowest_score = UINT32_MAX;
    bool tied = false;

    for_each_resident(page, policy) {
        if (!page_evictable(page) || score(page) > lowest_score)
            continue;
        tied = lowest && score(page) == lowest_score;
        if (!tied) {
            lowest = page;
            lowest_score = score(page);
        }
    }
    policy_explain(policy, "its count + R, %u + %d, is the lowest%s", *count(lowest),
                   page_referenced(lowest), tie_break(tied));
    return lowest;
}

static void nfu_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                              size_t size)
{
    format(text, size, "%u", *count(page));
}

static bool nfu_set_counter(UNUSED struct policy *policy, struct policy_page *page, uint32_t value)
{
    *count(page) = value;
    return true;
}

POLICY(.name = "nfu", .summary = "evicts the page that had R set at the fewest ticks",
       .conventions = "load_ref tick", .legend = "ticks at which R was set",
       .needs = NEEDS_REFERENCED_BIT, .rank = 110, .loaded = nfu_loaded, .tick = nfu_tick,
       .victim = nfu_victim, .describe_page = nfu_describe_page, .columns = "counter",
       .set_counter = nfu_set_counter);
