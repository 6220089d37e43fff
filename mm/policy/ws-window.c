/*
 * Denning's working set, exactly: the resident pages are those of the last `tau` references. A page
 * that slides out of that window gives its frame back, whether or not another page wants it, so the
 * resident set grows and shrinks. working-set.c is an approximation for a fixed number of frames.
 *
 * Cost: O(1), but at every reference.
 * Defeated by: a change of phase, during which the window holds the old pages and the new.
 */
#include "mm/policy/resident_set.h"

/* `page`, if it is outside the window once so many more references have been made. */
static struct policy_page *if_outside(struct policy *policy, struct policy_page *page,
                                      uint32_t more)
{
    uint32_t tau = policy->settings->tau;

    if (!page || resident_set_age(page) + more < tau)
        return NULL;
    policy_explain(policy, "it is not among the last %u reference%s", tau, plural(tau));
    return page;
}

static struct policy_page *ws_window_surplus(struct policy *policy)
{
    return if_outside(policy, resident_set_oldest(policy), 0);
}

/* With `tau` frames, the reference that faults is itself what moves the window past the victim. */
static struct policy_page *ws_window_victim(struct policy *policy, struct policy_page *incoming)
{
    struct policy_page *page = if_outside(policy, resident_set_oldest(policy), 1);

    return page ? page : resident_set_victim(policy, incoming);
}

POLICY(.name = "ws-window", .summary = "keeps just the pages of the last tau references",
       .conventions = "tau", .legend = "references since its last use",
       .needs = NEEDS_EVERY_REFERENCE, .rank = 310, .state_size = sizeof(struct resident_set),
       .init = resident_set_init, .loaded = resident_set_used, .referenced = resident_set_used,
       .evicted = resident_set_evicted, .victim = ws_window_victim, .surplus = ws_window_surplus,
       .describe_page = resident_set_describe_page, .check = resident_set_check);
