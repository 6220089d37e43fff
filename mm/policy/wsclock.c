/*
 * WSClock: the working set, found with Clock's hand. A page with R set is stamped as used now and
 * loses the bit. A page older than `tau` has left the working set: if it is clean it is the victim,
 * and if it is dirty the hand starts its write and moves on, so that the fault need not wait.
 *
 * Cost: O(n) a tick. A fault usually takes a few steps, but a whole round when no page is old.
 * Defeated by: a tau so long that no page grows old. The choice then falls on clean pages, however
 * busy they are, such as the code. With fallback=oldest it falls on the page unused for longest.
 */
#include "mm/policy/last_use.h"

struct wsclock {
    uint32_t hand;
};

/* Returns the page at the hand, and moves the hand on. */
static struct policy_page *advance(struct policy *policy)
{
    struct wsclock *clock = policy->state;
    struct policy_page *page = page_at_hand(policy, &clock->hand);

    clock->hand = frame_after(policy, clock->hand);
    return page;
}

static bool is_old(struct policy *policy, struct policy_page *page)
{
    return last_use_age(page) > policy->settings->tau;
}

/* Goes round once more for a clean page. Finding none, it leaves the hand where it began. */
static struct policy_page *find_clean(struct policy *policy, bool must_be_old)
{
    for (uint32_t passed = 0; passed < policy->resident_count; passed++) {
        struct policy_page *page = advance(policy);

        if (page_evictable(page) && !page_dirty(page) && (!must_be_old || is_old(policy, page)))
            return page;
    }
    return NULL;
}

/* Of equals, the first from the hand. The hand then rests after it. */
static struct policy_page *find_oldest(struct policy *policy)
{
    struct wsclock *clock = policy->state;
    struct policy_page *oldest = NULL;

    for (uint32_t passed = 0; passed < policy->resident_count; passed++) {
        struct policy_page *page = advance(policy);

        if (page_evictable(page) && (!oldest || last_use_age(page) > last_use_age(oldest)))
            oldest = page;
    }
    clock->hand = frame_after(policy, oldest->frame);
    return oldest;
}

/* For when a whole round has found no victim, and there is no write to wait for. */
static struct policy_page *settle_for_less(struct policy *policy)
{
    struct policy_page *page = find_clean(policy, true);

    if (page) {
        policy_explain(policy, "its age, %u, is above tau = %u, and its write has just finished",
                       last_use_age(page), policy->settings->tau);
        return page;
    }
    policy_count_last_resort();
    if (policy->settings->fallback == FALLBACK_OLDEST) {
        page = find_oldest(policy);
        policy_explain(policy, "no page was both old and clean, and it is the oldest, at age %u",
                       last_use_age(page));
    } else if ((page = find_clean(policy, false))) {
        policy_explain(policy, "no page was both old and clean, and it is the first clean one");
    } else {
        policy_explain(policy, "no page was clean, and it was at the hand");
        do
            page = advance(policy);
        while (!page_evictable(page));
    }
    return page;
}

static struct policy_page *wsclock_victim(struct policy *policy,
                                          UNUSED struct policy_page *incoming)
{
    for (uint32_t passed = 0; passed < policy->resident_count; passed++) {
        struct policy_page *page = advance(policy);

        if (!page_evictable(page))
            continue;
        if (page_referenced(page)) {
            last_use_stamp(page);
            page_clear_referenced(page);
        } else if (is_old(policy, page) && !page_dirty(page)) {
            policy_explain(policy, "it is clean and its age, %u, is above tau = %u",
                           last_use_age(page), policy->settings->tau);
            return page;
        } else if (is_old(policy, page) && policy->writes < policy->settings->max_writes) {
            page_start_write(page);
        }
    }
    if (policy->writes > 0)
        return NULL; /* wait: a write that ends leaves a clean page */
    return settle_for_less(policy);
}

static uint32_t wsclock_hand(struct policy *policy)
{
    struct wsclock *clock = policy->state;

    return clock->hand;
}

static void wsclock_place_hand(struct policy *policy, uint32_t frame)
{
    ((struct wsclock *)policy->state)->hand = frame;
}

POLICY(.name = "wsclock",
       .summary = "a hand looks for an old clean page, and cleans old dirty ones",
       .conventions = "load_ref tick tau max_writes fallback",
       .legend = "age: time since its last use was stamped",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_DIRTY_BIT, .rank = 160,
       .state_size = sizeof(struct wsclock), .loaded = last_use_loaded, .tick = last_use_tick,
       .victim = wsclock_victim, .hand = wsclock_hand, .describe_page = last_use_describe_page,
       .columns = "used R M", .place_hand = wsclock_place_hand);
