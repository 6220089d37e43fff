/*
 * S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi, 2023): three FIFO queues. Most pages are used once, so
 * a new page gets only a short stay in the small queue. If it is hit twice there, or faults again
 * while the ghost queue remembers it, it enters the main queue, where each hit, up to three, buys
 * it another pass.
 *
 *     new --> small (10% of the frames) --hits--> main (90%)
 *               `--> ghost (history, as long as main) --fault--^
 *
 * Without exact tracking the R bit stands for one hit, and one is enough to enter the main queue.
 *
 * Cost: O(1) a fault, amortised.
 * Defeated by: pages that are used just twice, the second time soon after leaving the small queue.
 */
#include "mm/policy/policy.h"

#define MAX_HITS 3

struct s3_fifo {
    struct queue small, main, ghost;
};

static uint32_t *hits(struct policy_page *page)
{
    return PAGE_NOTE(page, uint32_t);
}

static uint32_t main_share(struct policy *policy)
{
    return policy->capacity - MIN(MAX(policy->capacity / 10, 1), policy->capacity);
}

static bool s3_fifo_init(struct policy *policy)
{
    struct s3_fifo *fifo = policy->state;

    queue_init(&fifo->small);
    queue_init(&fifo->main);
    queue_init(&fifo->ghost);
    return true;
}

static void s3_fifo_loaded(struct policy *policy, struct policy_page *page)
{
    struct s3_fifo *fifo = policy->state;

    *hits(page) = 0;
    queue_append(page->queue == &fifo->ghost ? &fifo->main : &fifo->small, page);
    queue_trim(&fifo->ghost, main_share(policy));
}

static void s3_fifo_referenced(UNUSED struct policy *policy, struct policy_page *page)
{
    *hits(page) = MIN(*hits(page) + 1, MAX_HITS);
}

static void s3_fifo_evicted(struct policy *policy, struct policy_page *page)
{
    struct s3_fifo *fifo = policy->state;

    if (page->queue == &fifo->small)
        queue_append(&fifo->ghost, page);
    else
        queue_remove(page);
}

static struct policy_page *s3_fifo_victim(struct policy *policy,
                                          UNUSED struct policy_page *incoming)
{
    struct s3_fifo *fifo = policy->state;

    for (;;) {
        struct policy_page *page = fifo->main.length > main_share(policy)
                                       ? queue_first_evictable_or(&fifo->main, &fifo->small)
                                       : queue_first_evictable_or(&fifo->small, &fifo->main);
        bool small = page->queue == &fifo->small;
        uint32_t needed = small && policy->exact ? 2 : 1;

        if (!policy->exact && page_referenced(page)) {
            page_clear_referenced(page);
            s3_fifo_referenced(policy, page);
        }
        if (*hits(page) < needed) {
            policy_explain(policy,
                           "it came to the front of the %s queue with %u hit%s, and needed %u",
                           small ? "small" : "main", *hits(page), plural(*hits(page)), needed);
            return page;
        }
        *hits(page) = small ? 0 : *hits(page) - 1;
        queue_append(&fifo->main, page);
    }
}

static void s3_fifo_describe_page(struct policy *policy, struct policy_page *page, char *text,
                                  size_t size)
{
    struct s3_fifo *fifo = policy->state;

    format(text, size, "%c#%u:%u", page->queue == &fifo->small ? 'S' : 'M', queue_position(page),
           *hits(page));
}

static void s3_fifo_describe(struct policy *policy, char *text, size_t size)
{
    struct s3_fifo *fifo = policy->state;

    format(text, size, "small=%u main=%u ghost=%u", fifo->small.length, fifo->main.length,
           fifo->ghost.length);
}

static const char *s3_fifo_check(struct policy *policy)
{
    struct s3_fifo *fifo = policy->state;

    if (!queue_valid(&fifo->ghost, false))
        return "the ghost queue holds only absent pages";
    return queue_check_resident(policy, &fifo->small, &fifo->main);
}

POLICY(.name = "s3-fifo", .summary = "a small fifo queue filters what enters a large one",
       .legend = "queue (small or main), place in it, and hits",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_HITS_IN_REPLAY | NEEDS_LOAD_UNREFERENCED, .rank = 230,
       .state_size = sizeof(struct s3_fifo), .init = s3_fifo_init, .loaded = s3_fifo_loaded,
       .referenced = s3_fifo_referenced, .evicted = s3_fifo_evicted, .victim = s3_fifo_victim,
       .describe_page = s3_fifo_describe_page, .describe = s3_fifo_describe,
       .check = s3_fifo_check);
