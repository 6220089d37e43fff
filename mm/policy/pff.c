/*
 * Page-fault frequency, after Chu and Opderbeck: every fault adds its page to the resident set. A
 * fault that comes more than `tau` references after the one before shows that the set is large
 * enough, so every page that has not been used since that earlier fault gives its frame back.
 * mm/remedy/pff.c uses the same idea to share a fixed pool among processes.
 *
 * Cost: O(1) at every reference. R bits would do, but not for counting the time in references.
 * Defeated by: a change of phase. Faults then come fast, so the old pages stay when memory is
 * short.
 */
#include "mm/policy/resident_set.h"

struct pff {
    struct resident_set set; /* first, for the hooks of resident_set.h */
    uint32_t last_fault;
    uint32_t interval; /* from the fault before that */
};

static void pff_loaded(struct policy *policy, struct policy_page *page)
{
    struct pff *pff = policy->state;

    resident_set_used(policy, page);
    pff->interval = pff->set.now - pff->last_fault;
    pff->last_fault = pff->set.now;
}

static struct policy_page *pff_surplus(struct policy *policy)
{
    struct pff *pff = policy->state;
    struct policy_page *page = resident_set_oldest(policy);
    uint32_t tau = policy->settings->tau, fault_before = pff->last_fault - pff->interval;

    if (!page || pff->interval <= tau || resident_set_age(page) <= pff->set.now - fault_before)
        return NULL;
    policy_explain(policy, "it is unused since the fault %u reference%s ago, and tau is only %u",
                   pff->interval, plural(pff->interval), tau);
    return page;
}

POLICY(.name = "pff", .summary = "adds a page at each fault; drops unused ones if faults are rare",
       .conventions = "tau", .legend = "references since its last use",
       .needs = NEEDS_EVERY_REFERENCE, .rank = 320, .state_size = sizeof(struct pff),
       .init = resident_set_init, .loaded = pff_loaded, .referenced = resident_set_used,
       .evicted = resident_set_evicted, .victim = resident_set_victim, .surplus = pff_surplus,
       .describe_page = resident_set_describe_page, .check = resident_set_check);
