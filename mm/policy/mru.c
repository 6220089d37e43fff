/*
 * Most recently used: the victim is the page at the top of LRU's stack. In a loop that is too long
 * for memory, the page just used is the one that will be needed last, so most of the loop stays.
 *
 * Cost: O(1), but at every reference.
 * Defeated by: ordinary locality. Two pages used in turn evict each other for ever, while the
 * other frames keep pages that nobody wants.
 */
#include "mm/policy/policy.h"

static bool mru_init(struct policy *policy)
{
    queue_init(policy->state);
    return true;
}

static void mru_used(struct policy *policy, struct policy_page *page)
{
    queue_append(policy->state, page);
}

static void mru_evicted(UNUSED struct policy *policy, struct policy_page *page)
{
    queue_remove(page);
}

static struct policy_page *mru_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *page = queue_last(policy->state);

    while (!page_evictable(page))
        page = queue_previous(page);
    policy_explain(policy, "it was used most recently");
    return page;
}

static void mru_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                              size_t size)
{
    format(text, size, "%u", policy->resident_count + 1 - queue_position(page));
}

static const char *mru_check(struct policy *policy)
{
    return queue_check_resident(policy, policy->state, NULL);
}

POLICY(.name = "mru", .summary = "evicts the page used most recently",
       .legend = "depth in the stack; 1 was used last", .needs = NEEDS_EVERY_REFERENCE, .rank = 50,
       .state_size = sizeof(struct queue), .init = mru_init, .loaded = mru_used,
       .referenced = mru_used, .evicted = mru_evicted, .victim = mru_victim,
       .describe_page = mru_describe_page, .check = mru_check, .columns = "used");
