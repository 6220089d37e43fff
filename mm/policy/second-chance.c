/*
 * Second chance: FIFO, except that a page which reaches the front with R set loses the bit and
 * goes to the back, as if newly loaded. The answers are those of clock.c, which moves a hand
 * instead of the pages.
 *
 * Cost: O(1) a fault, amortised.
 * Defeated by: every page being used between two faults, which turns it into plain FIFO.
 */
#include "mm/policy/policy.h"

static bool second_chance_init(struct policy *policy)
{
    queue_init(policy->state);
    return true;
}

static void second_chance_loaded(struct policy *policy, struct policy_page *page)
{
    queue_append(policy->state, page);
}

static void second_chance_evicted(UNUSED struct policy *policy, struct policy_page *page)
{
    queue_remove(page);
}

static struct policy_page *second_chance_victim(struct policy *policy,
                                                UNUSED struct policy_page *incoming)
{
    struct queue *queue = policy->state;
    struct policy_page *page;
    uint32_t spared = 0;

    while (page_referenced(page = queue_first_evictable(queue))) {
        page_clear_referenced(page);
        queue_append(queue, page);
        spared++;
    }
    if (spared == 0)
        policy_explain(policy, "it was at the front of the queue with R clear");
    else
        policy_explain(policy,
                       "it came to the front with R clear after %u page%s had a second chance",
                       spared, plural(spared));
    return page;
}

static void second_chance_describe_page(UNUSED struct policy *policy, struct policy_page *page,
                                        char *text, size_t size)
{
    format(text, size, "#%u", queue_position(page));
}

static const char *second_chance_check(struct policy *policy)
{
    return queue_check_resident(policy, policy->state, NULL);
}

POLICY(.name = "second-chance", .summary = "fifo, but a page with R set goes to the back instead",
       .conventions = "load_ref", .legend = "place in the queue; #1 is looked at next",
       .needs = NEEDS_REFERENCED_BIT, .rank = 70, .state_size = sizeof(struct queue),
       .init = second_chance_init, .loaded = second_chance_loaded, .evicted = second_chance_evicted,
       .victim = second_chance_victim, .describe_page = second_chance_describe_page,
       .check = second_chance_check, .columns = "loaded R");
