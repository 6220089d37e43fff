/*
 * ARC, the adaptive replacement cache (Megiddo and Modha, 2003): two LRU stacks, T1 for pages used
 * once and T2 for pages used again, with a boundary that moves to whichever would have hit (see
 * adaptive.h). A scan passes through T1 and leaves T2 alone.
 *
 * Cost: O(1) at every reference.
 * Defeated by: a loop longer than memory, where no page stays long enough to be used again.
 */
#include "mm/policy/adaptive.h"

/* Whether p has already moved for the fault that is bringing this page in. */
static bool *adapted(struct policy_page *page)
{
    return PAGE_NOTE(page, bool);
}

/* p moves before the victim is chosen, but a fault that finds a free frame chooses none. */
static void adapt(struct policy *policy, struct policy_page *page)
{
    if (!*adapted(page))
        adaptive_move_target(policy, page);
    *adapted(page) = true;
}

static void arc_loaded(struct policy *policy, struct policy_page *page)
{
    adapt(policy, page);
    *adapted(page) = false;
    adaptive_admit(policy, page);
}

static void arc_referenced(struct policy *policy, struct policy_page *page)
{
    struct adaptive *arc = policy->state;

    queue_append(&arc->t2, page);
}

static struct policy_page *arc_victim(struct policy *policy, struct policy_page *incoming)
{
    struct adaptive *arc = policy->state;

    if (incoming)
        adapt(policy, incoming);

    bool t2_is_owed = incoming && incoming->queue == &arc->b2;
    bool from_t1 = arc->t1.length > arc->target || (t2_is_owed && arc->t1.length == arc->target);
    struct policy_page *page = from_t1 ? queue_first_evictable_or(&arc->t1, &arc->t2)
                                       : queue_first_evictable_or(&arc->t2, &arc->t1);

    policy_explain(policy, "it is the least recent in T%d, and T1 holds %u for a target of %u",
                   page->queue == &arc->t1 ? 1 : 2, arc->t1.length, arc->target);
    return page;
}

POLICY(.name = "arc", .summary = "balances recency against frequency by what it wrongly evicted",
       .legend = "list and place in it; #1 leaves first", .needs = NEEDS_EVERY_REFERENCE,
       .rank = 180, .state_size = sizeof(struct adaptive), .init = adaptive_init,
       .loaded = arc_loaded, .referenced = arc_referenced, .evicted = adaptive_evicted,
       .victim = arc_victim, .describe_page = adaptive_describe_page, .describe = adaptive_describe,
       .check = adaptive_check);
