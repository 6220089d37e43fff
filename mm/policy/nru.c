/*
 * Not recently used: each tick clears R, so the two hardware bits sort pages into four classes.
 * The victim is a random page of the lowest class that has any.
 *
 *     class 0: (R, M) = (0, 0)     1: (0, 1)     2: (1, 0)     3: (1, 1)
 *
 * Cost: O(n) a tick and a fault.
 * Defeated by: a fault just after a tick, when the busiest page looks like one long forgotten.
 */
#include "mm/policy/policy.h"

#define CLASSES 4

static unsigned class_of(struct policy_page *page)
{
    return 2u * page_referenced(page) + page_dirty(page);
}

static void nru_tick(struct policy *policy)
{
    for_each_resident(page, policy)
        page_clear_referenced(page);
}

static struct policy_page *nru_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct draw classes[CLASSES] = {0};
    unsigned lowest = 0;

    for_each_resident(page, policy)
        if (page_evictable(page))
            draw_enter(&classes[class_of(page)], page, &policy->random);
    while (classes[lowest].entries == 0)
        lowest++;

    if (classes[lowest].entries == 1)
        policy_explain(policy, "it was alone in the lowest class, (R, M) = (%u, %u)", lowest / 2,
                       lowest % 2);
    else
        policy_explain(policy,
                       "it was drawn from the %u pages of the lowest class, (R, M) = (%u, %u)",
                       classes[lowest].entries, lowest / 2, lowest % 2);
    return classes[lowest].winner;
}

static void nru_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                              size_t size)
{
    format(text, size, "%u", class_of(page));
}

POLICY(.name = "nru", .summary = "evicts a random page of the lowest class by R and M",
       .conventions = "load_ref tick seed", .legend = "class, 2R + M",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_DIRTY_BIT, .rank = 100, .tick = nru_tick,
       .victim = nru_victim, .describe_page = nru_describe_page, .columns = "R M");
