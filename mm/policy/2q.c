/*
 * 2Q (Johnson and Shasha, 1994; the "full version"). Uses that come close together prove little,
 * so a new page waits in a FIFO queue, A1in, where hits are ignored. When it leaves, A1out
 * remembers it. Only a page that faults while it is remembered enters Am, the main LRU stack.
 *
 *     new --> A1in (1/4 of the frames) --> A1out (history, as long as 1/2) --fault--> Am
 *
 * Cost: O(1) at every reference.
 * Defeated by: pages that come back just after A1out has forgotten them; they never reach Am.
 */
#include "mm/policy/policy.h"

struct two_q {
    struct queue in, out, main;
};

static bool two_q_init(struct policy *policy)
{
    struct two_q *queues = policy->state;

    queue_init(&queues->in);
    queue_init(&queues->out);
    queue_init(&queues->main);
    return true;
}

static void two_q_loaded(struct policy *policy, struct policy_page *page)
{
    struct two_q *queues = policy->state;

    queue_append(page->queue == &queues->out ? &queues->main : &queues->in, page);
    queue_trim(&queues->out, MAX(policy->capacity / 2, 1));
}

static void two_q_referenced(struct policy *policy, struct policy_page *page)
{
    struct two_q *queues = policy->state;

    if (page->queue == &queues->main)
        queue_append(&queues->main, page);
}

static void two_q_evicted(struct policy *policy, struct policy_page *page)
{
    struct two_q *queues = policy->state;

    if (page->queue == &queues->in)
        queue_append(&queues->out, page);
    else
        queue_remove(page);
}

static struct policy_page *two_q_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct two_q *queues = policy->state;
    uint32_t share = policy->capacity / 4;
    struct policy_page *page = queues->in.length > share
                                   ? queue_first_evictable_or(&queues->in, &queues->main)
                                   : queue_first_evictable_or(&queues->main, &queues->in);

    policy_explain(policy, "it is %s; A1in holds %u, which is %s its share of %u",
                   page->queue == &queues->in ? "the oldest in A1in" : "the least recent in Am",
                   queues->in.length, queues->in.length > share ? "above" : "within", share);
    return page;
}

static void two_q_describe_page(struct policy *policy, struct policy_page *page, char *text,
                                size_t size)
{
    struct two_q *queues = policy->state;

    format(text, size, "%s#%u", page->queue == &queues->in ? "in" : "m", queue_position(page));
}

static void two_q_describe(struct policy *policy, char *text, size_t size)
{
    struct two_q *queues = policy->state;

    format(text, size, "A1in=%u A1out=%u Am=%u", queues->in.length, queues->out.length,
           queues->main.length);
}

static const char *two_q_check(struct policy *policy)
{
    struct two_q *queues = policy->state;

    if (!queue_valid(&queues->out, false))
        return "A1out holds only absent pages";
    return queue_check_resident(policy, &queues->in, &queues->main);
}

POLICY(.name = "2q", .summary = "lru for pages that came back after a trial in a fifo queue",
       .legend = "queue (A1in or Am) and place in it; #1 leaves first",
       .needs = NEEDS_EVERY_REFERENCE, .rank = 170, .state_size = sizeof(struct two_q),
       .init = two_q_init, .loaded = two_q_loaded, .referenced = two_q_referenced,
       .evicted = two_q_evicted, .victim = two_q_victim, .describe_page = two_q_describe_page,
       .describe = two_q_describe, .check = two_q_check);
