/*
 * Least frequently used: a page that has been used often will be used again, so the victim is the
 * one with the fewest references since it was loaded. counts.h keeps the counts.
 *
 * Cost: O(1) at every reference, and an O(n) scan at each fault.
 * Defeated by: a change of phase. Pages that were busy once keep their frames, and new pages evict
 * each other before they can earn a count. The setting `decay` lets old counts fade.
 */
#include "mm/policy/counts.h"

static struct policy_page *lfu_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *fewest = NULL;

    for_each_resident(page, policy) {
        if (!page_evictable(page))
            continue;
        if (!fewest || count_of(page)->references < count_of(fewest)->references ||
            counts_wins_tie(policy, page, fewest))
            fewest = page;
    }
    counts_explain(policy, fewest, "lowest");
    return fewest;
}

POLICY(.name = "lfu", .summary = "evicts the page with the fewest references",
       .conventions = "tick tie keep_counts decay", .legend = "count of references",
       .needs = NEEDS_EVERY_REFERENCE, .rank = 130, .state_size = sizeof(struct counts),
       .loaded = counts_loaded, .referenced = counts_referenced, .evicted = counts_evicted,
       .tick = counts_tick, .victim = lfu_victim, .describe_page = counts_describe_page,
       .columns = "counter", .set_counter = counts_set);
