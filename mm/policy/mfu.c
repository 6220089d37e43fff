/*
 * Most frequently used: a page with a low count has only just come and has its work before it, so
 * the victim is the one with the most references since it was loaded. counts.h keeps the counts.
 *
 * Cost: O(1) at every reference, and an O(n) scan at each fault.
 * Defeated by: any page that is busy all the time, such as the code of a loop or the stack. It is
 * evicted again and again, while pages that were used once stay.
 */
#include "mm/policy/counts.h"

static struct policy_page *mfu_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *most = NULL;

    for_each_resident(page, policy) {
        if (!page_evictable(page))
            continue;
        if (!most || count_of(page)->references > count_of(most)->references ||
            counts_wins_tie(policy, page, most))
            most = page;
    }
    counts_explain(policy, most, "highest");
    return most;
}

POLICY(.name = "mfu", .summary = "evicts the page with the most references",
       .conventions = "tick tie keep_counts decay", .legend = "count of references",
       .needs = NEEDS_EVERY_REFERENCE, .rank = 140, .state_size = sizeof(struct counts),
       .loaded = counts_loaded, .referenced = counts_referenced, .evicted = counts_evicted,
       .tick = counts_tick, .victim = mfu_victim, .describe_page = counts_describe_page,
       .columns = "counter", .set_counter = counts_set);
