/*
 * Least recently used: the recent past stands in for the future. Each reference moves its page to
 * the top of a stack, and the victim is the page at the bottom. With n frames the resident pages
 * are the top n of one and the same stack, so more frames never bring more faults.
 *
 * Cost: O(1), but at every reference. The MMU does not do this, so each reference is a trap.
 * Defeated by: a loop one page longer than memory, where the victim is always the page needed
 * next; and by a scan, which pushes out everything for pages that are used once.
 */
#include "mm/policy/policy.h"

static bool lru_init(struct policy *policy)
{
    queue_init(policy->state);
    return true;
}

/* The end of the queue is the top of the stack. */
static void lru_used(struct policy *policy, struct policy_page *page)
{
    struct queue *stack = policy->state;

    queue_append(stack, page);
}

static void lru_evicted(UNUSED struct policy *policy, struct policy_page *page)
{
    queue_remove(page);
}

static uint32_t depth(struct policy_page *page)
{
    return page->queue->length + 1 - queue_position(page);
}

static struct policy_page *lru_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *page = queue_first_evictable(policy->state);

    policy_explain(policy, "it was used least recently, at depth %u in the stack", depth(page));
    return page;
}

static void lru_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                              size_t size)
{
    format(text, size, "%u", depth(page));
}

static const char *lru_check(struct policy *policy)
{
    return queue_check_resident(policy, policy->state, NULL);
}

POLICY(.name = "lru", .summary = "evicts the page used least recently, found with a stack",
       .legend = "depth in the stack; 1 was used last", .needs = NEEDS_EVERY_REFERENCE, .rank = 30,
       .state_size = sizeof(struct queue), .init = lru_init, .loaded = lru_used,
       .referenced = lru_used, .evicted = lru_evicted, .victim = lru_victim,
       .describe_page = lru_describe_page, .check = lru_check, .columns = "used");
