/*
 * Random: any page may be the victim. It is the baseline, for a policy that does no better has
 * learnt nothing from the program. The setting `seed` makes a run repeatable.
 *
 * Cost: O(1) a fault while most frames hold a page that it may take.
 * Defeated by: locality, of which it makes no use. In return it has no worst case: on a loop one
 * page too long for memory, where FIFO and LRU always fault, it mostly hits.
 */
#include "mm/policy/policy.h"

static struct policy_page *random_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    for (;;) {
        uint32_t frame = random_below(&policy->random, policy->frame_count);
        struct policy_page *page = policy->frames[frame];

        if (page && page->policy == policy && page_evictable(page)) {
            policy_explain(policy, "its frame, %u, was drawn at random", frame);
            return page;
        }
    }
}

POLICY(.name = "random", .summary = "evicts any page", .conventions = "seed", .rank = 60,
       .victim = random_victim, .columns = "");
