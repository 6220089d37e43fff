/*
 * Working set: a process needs the pages that it used in the last `tau` of its own running time,
 * and no others. A fault scans every page. One with R set is stamped as used now; the first with R
 * clear and an age above tau is the victim. If all are in the working set, the oldest with R clear
 * goes, and if all have R set, a random one, clean if possible.
 *
 * Cost: O(n) a tick and a fault; wsclock.c spares the fault its scan.
 * Defeated by: a working set larger than memory. No choice of victim helps then, only running fewer
 * processes.
 */
#include "mm/policy/last_use.h"

static bool is_tied(struct policy *policy, struct policy_page *oldest)
{
    for_each_resident(page, policy)
        if (page != oldest && page_evictable(page) && !page_referenced(page) &&
            last_use_age(page) == last_use_age(oldest))
            return true;
    return false;
}

static struct policy_page *working_set_victim(struct policy *policy,
                                              UNUSED struct policy_page *incoming)
{
    uint32_t tau = policy->settings->tau;
    struct policy_page *outside = NULL, *oldest = NULL;
    struct draw clean = {0}, dirty = {0};

    for_each_resident(page, policy) {
        if (page_referenced(page))
            last_use_stamp(page);
        if (!page_evictable(page))
            continue;
        if (page_referenced(page))
            draw_enter(page_dirty(page) ? &dirty : &clean, page, &policy->random);
        else if (!outside && last_use_age(page) > tau)
            outside = page;
        else if (!oldest || last_use_age(page) > last_use_age(oldest))
            oldest = page;
    }

    if (outside) {
        policy_explain(policy,
                       "it is the earliest loaded with R clear and an age, %u, above tau = %u",
                       last_use_age(outside), tau);
        return outside;
    }
    if (oldest) {
        policy_explain(policy,
                       "no age is above tau = %u, and it is the oldest with R clear, at age %u%s",
                       tau, last_use_age(oldest), tie_break(is_tied(policy, oldest)));
        return oldest;
    }
    policy_explain(policy, "every page has R set, and it was drawn from the %s ones",
                   clean.winner ? "clean" : "dirty");
    return clean.winner ? clean.winner : dirty.winner;
}

POLICY(.name = "working-set", .summary = "evicts a page that was not used in the last tau",
       .conventions = "load_ref tick tau seed",
       .legend = "age: time since its last use was stamped",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_DIRTY_BIT, .rank = 150, .loaded = last_use_loaded,
       .tick = last_use_tick, .victim = working_set_victim, .describe_page = last_use_describe_page,
       .columns = "used R");
