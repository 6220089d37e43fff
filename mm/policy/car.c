/*
 * CAR, clock with adaptive replacement (Bansal and Modha, 2004): ARC for an MMU. T1 and T2 are
 * clocks in place of LRU stacks (see adaptive.h), so a hit only sets R. A page that comes to the
 * front of either with R set has been used again, and goes to the back of T2.
 *
 * Cost: O(1) a fault, amortised.
 * Defeated by: a loop longer than memory, as ARC is; and by a scan that touches each page twice,
 * which passes for frequent use.
 */
#include "mm/policy/adaptive.h"

static void car_loaded(struct policy *policy, struct policy_page *page)
{
    adaptive_move_target(policy, page);
    adaptive_admit(policy, page);
}

static struct policy_page *car_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct adaptive *car = policy->state;

    for (;;) {
        struct policy_page *page = car->t1.length >= MAX(car->target, 1)
                                       ? queue_first_evictable_or(&car->t1, &car->t2)
                                       : queue_first_evictable_or(&car->t2, &car->t1);

        if (!page_referenced(page)) {
            policy_explain(policy,
                           "it came to the front of T%d with R clear, and T1 holds %u for a "
                           "target of %u",
                           page->queue == &car->t1 ? 1 : 2, car->t1.length, car->target);
            return page;
        }
        page_clear_referenced(page);
        queue_append(&car->t2, page);
    }
}

POLICY(.name = "car", .summary = "arc on two clocks, needing only the R bit",
       .legend = "clock and place in it; #1 is looked at next",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_LOAD_UNREFERENCED, .rank = 200,
       .state_size = sizeof(struct adaptive), .init = adaptive_init, .loaded = car_loaded,
       .evicted = adaptive_evicted, .victim = car_victim, .describe_page = adaptive_describe_page,
       .describe = adaptive_describe, .check = adaptive_check);
