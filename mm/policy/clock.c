/*
 * Clock: the frames form a circle, and a hand goes round it. A page with R set was used since the
 * hand last came by, so it loses the bit and stays. The first page with R clear is the victim, and
 * the hand rests after its frame.
 *
 * Cost: O(1) a fault, amortised, since each step but the last clears a bit that a reference set.
 * Defeated by: every page being used between two faults. The hand then goes full circle and takes
 * the page where it began, as FIFO would; so Clock has Belady's anomaly too.
 */
#include "mm/policy/policy.h"

struct clock {
    uint32_t hand; /* the frame to look at next */
};

static struct policy_page *clock_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct clock *clock = policy->state;
    uint32_t cleared = 0;

    for (;;) {
        struct policy_page *page = page_at_hand(policy, &clock->hand);

        clock->hand = frame_after(policy, clock->hand);
        if (!page_evictable(page))
            continue;
        if (!page_referenced(page)) {
            if (cleared == 0)
                policy_explain(policy, "it was at the hand with R clear");
            else
                policy_explain(policy,
                               "the hand cleared R on %u page%s and then found it with "
                               "R clear",
                               cleared, plural(cleared));
            if (policy->settings->hand == HAND_STAYS)
                clock->hand = page->frame;
            return page;
        }
        page_clear_referenced(page);
        cleared++;
    }
}

static uint32_t clock_hand(struct policy *policy)
{
    struct clock *clock = policy->state;

    return clock->hand;
}

static void clock_place_hand(struct policy *policy, uint32_t frame)
{
    ((struct clock *)policy->state)->hand = frame;
}

POLICY(.name = "clock", .summary = "a hand goes round, clearing R, to the first page with R clear",
       .conventions = "load_ref hand", .needs = NEEDS_REFERENCED_BIT, .rank = 80,
       .state_size = sizeof(struct clock), .victim = clock_victim, .hand = clock_hand,
       .columns = "R", .place_hand = clock_place_hand);
