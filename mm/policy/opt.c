/*
 * Belady's optimal policy: the victim is the page whose next use is furthest away. No policy has
 * fewer faults, so it is the yardstick for the others. The resident pages form a binary heap with
 * the best victim at the root.
 *
 * Cost: O(log n) at every reference.
 * Defeated by: nothing, but it must be told the future. It counts only faults, so another policy
 * may well write fewer pages back.
 */
#include "mm/policy/page_heap.h"

struct opt {
    struct page_heap heap;
    uint32_t loads;
};

/* A key is the next use above a tie-breaker, which is highest for the page loaded earliest. */
static uint64_t key(struct policy_page *page, uint32_t tie_breaker)
{
    return (uint64_t)page_next_use(page) << 32 | tie_breaker;
}

static uint32_t next_use(struct policy_page *page)
{
    return (uint32_t)(page_heap_key(page) >> 32);
}

static bool opt_init(struct policy *policy)
{
    struct opt *opt = policy->state;

    opt->heap.pages = policy_alloc(policy->frame_count * sizeof(struct policy_page *));
    return opt->heap.pages != NULL;
}

static void opt_destroy(struct policy *policy)
{
    struct opt *opt = policy->state;

    policy_free(opt->heap.pages);
}

static void opt_loaded(struct policy *policy, struct policy_page *page)
{
    struct opt *opt = policy->state;

    page_heap_insert(&opt->heap, page, key(page, UINT32_MAX - opt->loads++));
}

static void opt_referenced(struct policy *policy, struct policy_page *page)
{
    struct opt *opt = policy->state;

    page_heap_change(&opt->heap, page, key(page, (uint32_t)page_heap_key(page)));
}

static void opt_leaving(struct policy *policy, struct policy_page *page)
{
    struct opt *opt = policy->state;

    if (page->frame != NO_FRAME)
        page_heap_remove(&opt->heap, page);
}

/* Only pages that are never used again can tie. The runner-up is a child of the best. */
static bool is_tied(struct opt *opt, struct policy_page *best)
{
    for (uint32_t side = 1; side <= 2; side++) {
        struct policy_page *rival =
            page_heap_best_evictable(&opt->heap, 2 * page_heap_place(best) + side);

        if (rival && next_use(rival) == NEVER)
            return true;
    }
    return false;
}

static struct policy_page *opt_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct opt *opt = policy->state;
    struct policy_page *page = page_heap_best_evictable(&opt->heap, 0);

    if (next_use(page) == NEVER)
        policy_explain(policy, "it is never used again%s", tie_break(is_tied(opt, page)));
    else
        policy_explain(policy, "its next use, at reference %u, is the furthest away",
                       next_use(page) + 1);
    return page;
}

static void opt_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                              size_t size)
{
    if (next_use(page) == NEVER)
        format(text, size, "never");
    else
        format(text, size, "%u", next_use(page) + 1);
}

static const char *opt_check(struct policy *policy)
{
    struct opt *opt = policy->state;

    return page_heap_check(&opt->heap, policy);
}

POLICY(.name = "opt", .summary = "evicts the page whose next use is furthest away",
       .legend = "the reference that uses it next", .needs = NEEDS_FUTURE, .rank = 20,
       .state_size = sizeof(struct opt), .init = opt_init, .destroy = opt_destroy,
       .loaded = opt_loaded, .referenced = opt_referenced, .evicted = opt_leaving,
       .freed = opt_leaving, .victim = opt_victim, .describe_page = opt_describe_page,
       .check = opt_check, .columns = "");
