/*
 * First in, first out: pages stand in a queue in the order in which they were loaded, and the
 * victim is the one at the front.
 *
 * Cost: O(1) a fault, and nothing between faults. It needs no help from the hardware.
 * Defeated by: an old page that is still in use, which leaves like any other. More frames can even
 * bring more faults (Belady's anomaly): try 1 2 3 4 1 2 5 1 2 3 4 5 with 3 frames and with 4.
 */
#include "mm/policy/policy.h"

static bool fifo_init(struct policy *policy)
{
    queue_init(policy->state);
    return true;
}

static void fifo_loaded(struct policy *policy, struct policy_page *page)
{
    struct queue *queue = policy->state;

    queue_append(queue, page);
}

static void fifo_evicted(UNUSED struct policy *policy, struct policy_page *page)
{
    queue_remove(page);
}

static struct policy_page *fifo_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct queue *queue = policy->state;

    policy_explain(policy, "it was loaded earliest");
    return queue_first_evictable(queue);
}

static void fifo_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                               size_t size)
{
    format(text, size, "#%u", queue_position(page));
}

static const char *fifo_check(struct policy *policy)
{
    return queue_check_resident(policy, policy->state, NULL);
}

POLICY(.name = "fifo", .summary = "evicts the page that was loaded earliest",
       .legend = "place in the queue; #1 leaves next", .rank = 10,
       .state_size = sizeof(struct queue), .init = fifo_init, .loaded = fifo_loaded,
       .evicted = fifo_evicted, .victim = fifo_victim, .describe_page = fifo_describe_page,
       .check = fifo_check, .columns = "loaded");
