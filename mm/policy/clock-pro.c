/*
 * CLOCK-Pro (Jiang, Chen and Zhang, 2005): LIRS for an MMU (see reuse.h). The paper has three hands
 * on one circle. Here each hand is the front of a list, so that none walks over pages that are not
 * its business:
 *
 *     the cold hand (`cold`)      finds the victim, and turns a page hot if it was used on test
 *     the hot hand (`recent`)     turns a hot page with R clear cold, and ends the tests it passes
 *     the test hand (`history`)   keeps the history as short as the number of frames
 *
 * The cold pages' share of the frames grows with each test passed, and shrinks with each failed.
 *
 * Cost: O(1) a fault, amortised.
 * Defeated by: a sudden change of phase, since each new page must pass a test before it may stay.
 */
#include "mm/policy/reuse.h"

struct clock_pro {
    struct reuse lists;  /* first, where the hooks of reuse.h expect it */
    uint32_t extra_cold; /* frames for cold pages beyond the one that they always have */
};

static uint32_t hot_limit(struct policy *policy)
{
    struct clock_pro *clock = policy->state;

    return policy->capacity - MIN(1 + clock->extra_cold, policy->capacity);
}

static void fail_test(struct clock_pro *clock, struct policy_page *page)
{
    reuse_drop(&clock->lists, page);
    if (clock->extra_cold > 0)
        clock->extra_cold--;
}

/* Turns one hot page cold, and stops at the next hot page. There must be one to turn. */
static void run_hot_hand(struct clock_pro *clock)
{
    struct reuse *lists = &clock->lists;
    bool turned = false;

    for (struct policy_page *page; (page = reuse_oldest(lists));) {
        if (page->queue != &lists->hot) {
            fail_test(clock, page);
        } else if (turned) {
            return;
        } else if (page_referenced(page)) {
            page_clear_referenced(page);
            reuse_renew(lists, page, &lists->hot);
        } else {
            reuse_drop(lists, page);
            queue_append(&lists->cold, page);
            turned = true;
        }
    }
}

static void pass_test(struct policy *policy, struct policy_page *page)
{
    struct clock_pro *clock = policy->state;

    if (hot_limit(policy) > 1)
        clock->extra_cold++;
    reuse_renew(&clock->lists, page, &clock->lists.hot);
    while (clock->lists.hot.length > hot_limit(policy))
        run_hot_hand(clock);
}

static void clock_pro_loaded(struct policy *policy, struct policy_page *page)
{
    struct clock_pro *clock = policy->state;
    struct reuse *lists = &clock->lists;
    bool filling = lists->cold.length == 0 && lists->hot.length < hot_limit(policy);

    if (reuse_is_recent(page))
        pass_test(policy, page);
    else
        reuse_renew(lists, page, filling ? &lists->hot : &lists->cold);
    while (lists->history.length > policy->capacity)
        fail_test(clock, queue_first(&lists->history));
}

static struct policy_page *clock_pro_victim(struct policy *policy,
                                            UNUSED struct policy_page *incoming)
{
    struct clock_pro *clock = policy->state;

    for (;;) {
        struct policy_page *page = queue_first_evictable(&clock->lists.cold);

        if (!page) {
            run_hot_hand(clock);
        } else if (page_referenced(page)) {
            page_clear_referenced(page);
            if (reuse_is_recent(page))
                pass_test(policy, page);
            else
                reuse_renew(&clock->lists, page, &clock->lists.cold);
        } else {
            policy_explain(policy, "the cold hand found it with R clear, %s",
                           reuse_is_recent(page) ? "still on test" : "no longer on test");
            return page;
        }
    }
}

static void clock_pro_describe_page(struct policy *policy, struct policy_page *page, char *text,
                                    size_t size)
{
    struct clock_pro *clock = policy->state;
    const char *cold = reuse_is_recent(page) ? "test" : "cold";

    format(text, size, "%s#%u", page->queue == &clock->lists.hot ? "hot" : cold,
           queue_position(page));
}

static void clock_pro_describe(struct policy *policy, char *text, size_t size)
{
    struct clock_pro *clock = policy->state;

    format(text, size, "hot=%u/%u cold=%u history=%u", clock->lists.hot.length, hot_limit(policy),
           clock->lists.cold.length, clock->lists.history.length);
}

POLICY(.name = "clock-pro", .summary = "lirs with clock hands, needing only the R bit",
       .legend = "hot, cold, or cold and on test; the hot and the cold hand are each at a #1",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_LOAD_UNREFERENCED, .rank = 210,
       .state_size = sizeof(struct clock_pro), .init = reuse_init, .loaded = clock_pro_loaded,
       .evicted = reuse_evicted, .freed = reuse_freed, .victim = clock_pro_victim,
       .describe_page = clock_pro_describe_page, .describe = clock_pro_describe,
       .check = reuse_check);
