/*
 * Enhanced clock: of two pages that were not used lately, the clean one is the cheaper victim, for
 * it needs no write. The hand makes one round looking for (R, M) = (0, 0) and changes nothing;
 * then one looking for (0, 1), clearing R on the pages that it passes; and then starts again.
 * With sweep=stepwise it goes by another book's rule, which is given below.
 *
 * Cost: up to four rounds a fault, so O(n).
 * Defeated by: dirty pages that are finished with. They fill memory while clean pages that are
 * still wanted, such as code, take turns in the few frames left.
 */
#include "mm/policy/policy.h"

struct clock {
    uint32_t hand;
    uint32_t written; /* by the stepwise sweep, since its last victim */
};

/* Looks for (0, dirty). A round that finds nothing leaves the hand where it began. */
static struct policy_page *go_round(struct policy *policy, bool dirty)
{
    struct clock *clock = policy->state;

    for (uint32_t passed = 0; passed < policy->resident_count; passed++) {
        struct policy_page *page = page_at_hand(policy, &clock->hand);

        clock->hand = frame_after(policy, clock->hand);
        if (!page_evictable(page))
            continue;
        if (!page_referenced(page) && page_dirty(page) == dirty)
            return page;
        if (dirty)
            page_clear_referenced(page);
    }
    return NULL;
}

/*
 * Each visit of the hand takes a page one step down: (1, M) becomes (0, M), (0, 1) is written and
 * becomes (0, 0), and (0, 0) is the victim. The hand waits for each write.
 */
static struct policy_page *sweep_stepwise(struct policy *policy)
{
    struct clock *clock = policy->state;

    while (!policy->writes) {
        struct policy_page *page = page_at_hand(policy, &clock->hand);

        clock->hand = frame_after(policy, clock->hand);
        if (!page_evictable(page))
            continue;
        if (page_referenced(page)) {
            page_clear_referenced(page);
        } else if (page_dirty(page) && clock->written < policy->resident_count) {
            /* The bound is for when other processes dirty the pages as fast as we clean them. */
            clock->written++;
            page_start_write(page);
        } else {
            policy_explain(policy, "the hand found it with (R, M) = (0, %d) after %u write%s",
                           page_dirty(page), clock->written, plural(clock->written));
            clock->written = 0;
            return page;
        }
    }
    return NULL;
}

static struct policy_page *enhanced_clock_victim(struct policy *policy,
                                                 UNUSED struct policy_page *incoming)
{
    if (policy->settings->sweep == SWEEP_STEPWISE)
        return sweep_stepwise(policy);
    for (unsigned round = 1;; round++) {
        bool dirty = round % 2 == 0;
        struct policy_page *page = go_round(policy, dirty);

        if (page) {
            policy_explain(policy,
                           "it was the first with (R, M) = (0, %d), in round %u of the hand", dirty,
                           round);
            return page;
        }
    }
}

static uint32_t enhanced_clock_hand(struct policy *policy)
{
    return ((struct clock *)policy->state)->hand;
}

static void enhanced_clock_place_hand(struct policy *policy, uint32_t frame)
{
    ((struct clock *)policy->state)->hand = frame;
}

POLICY(.name = "enhanced-clock", .summary = "clock that looks for a clean page before a dirty one",
       .conventions = "load_ref sweep", .needs = NEEDS_REFERENCED_BIT | NEEDS_DIRTY_BIT, .rank = 90,
       .state_size = sizeof(struct clock), .victim = enhanced_clock_victim,
       .hand = enhanced_clock_hand, .columns = "R M", .place_hand = enhanced_clock_place_hand);
