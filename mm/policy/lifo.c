/*
 * Last in, first out: the victim is the page that was loaded latest. The pages that came first
 * keep their frames for good, and all the others take turns in the last frame.
 *
 * Cost: O(1) a fault. It needs no help from the hardware.
 * Defeated by: any change of phase, after which the program has one frame to work in.
 */
#include "mm/policy/policy.h"

static struct policy_page *lifo_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *page = list_last(&policy->resident, struct policy_page, known);

    while (!page_evictable(page))
        page = list_at(&policy->resident, page->known.prev, struct policy_page, known);
    policy_explain(policy, "it was loaded latest");
    return page;
}

POLICY(.name = "lifo", .summary = "evicts the page that was loaded latest", .rank = 300,
       .victim = lifo_victim, .columns = "loaded");
