/*
 * LIRS, the low inter-reference recency set (Jiang and Zhang, 2002). LRU asks when a page was last
 * used; LIRS asks how far apart its last two uses were (see reuse.h). The paper calls hot pages LIR
 * and cold ones HIR; its stack S is `recent` and its queue Q is `cold`, with 1% of the frames. On a
 * loop too long for memory, a fixed part of the loop stays hot and hits every time round.
 *
 * Cost: O(1), amortised, at every reference.
 * Defeated by: pages that are used twice in quick succession and never again. Each turns hot.
 */
#include "mm/policy/reuse.h"

#define HISTORY_PER_FRAME 2 /* the paper's stack has no bound */

static uint32_t hot_limit(struct policy *policy)
{
    return policy->capacity - MIN(MAX(policy->capacity / 100, 1), policy->capacity);
}

/* Cold pages that are older than every hot page have failed their test. */
static void prune(struct reuse *lirs)
{
    while (reuse_oldest(lirs) && reuse_oldest(lirs)->queue != &lirs->hot)
        reuse_drop(lirs, reuse_oldest(lirs));
}

static void lirs_used(struct policy *policy, struct policy_page *page)
{
    struct reuse *lirs = policy->state;

    prune(lirs); /* the oldest hot page may have been evicted or freed */
    bool hot = reuse_is_recent(page) || lirs->hot.length < hot_limit(policy);
    reuse_renew(lirs, page, hot ? &lirs->hot : &lirs->cold);
    while (lirs->hot.length > hot_limit(policy))
        queue_append(&lirs->cold, queue_first(&lirs->hot));
    prune(lirs);
    while (lirs->history.length > HISTORY_PER_FRAME * policy->capacity)
        reuse_drop(lirs, queue_first(&lirs->history));
}

static struct policy_page *lirs_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct reuse *lirs = policy->state;
    struct policy_page *page = queue_first_evictable_or(&lirs->cold, &lirs->hot);

    if (page->queue == &lirs->cold)
        policy_explain(policy, "it is %s resident HIR page",
                       lirs->cold.length == 1 ? "the only" : "the first");
    else
        policy_explain(policy, "no HIR page can go, and it is the least recent LIR page");
    return page;
}

static void lirs_describe_page(struct policy *policy, struct policy_page *page, char *text,
                               size_t size)
{
    struct reuse *lirs = policy->state;

    format(text, size, "%s#%u", page->queue == &lirs->hot ? "LIR" : "HIR", queue_position(page));
}

static void lirs_describe(struct policy *policy, char *text, size_t size)
{
    struct reuse *lirs = policy->state;

    format(text, size, "LIR=%u HIR=%u history=%u", lirs->hot.length, lirs->cold.length,
           lirs->history.length);
}

POLICY(.name = "lirs", .summary = "keeps the pages whose last two uses were closest together",
       .legend = "HIR#1 leaves next, and LIR#1 is the next to turn HIR",
       .needs = NEEDS_EVERY_REFERENCE, .rank = 190, .state_size = sizeof(struct reuse),
       .init = reuse_init, .loaded = lirs_used, .referenced = lirs_used, .evicted = reuse_evicted,
       .freed = reuse_freed, .victim = lirs_victim, .describe_page = lirs_describe_page,
       .describe = lirs_describe, .check = reuse_check);
