/*
 * Aging as other courses have it. This file stands in for aging.c when a setting departs from it.
 *
 *   age_bits            the counter has another width
 *   age_on=replacement  there are no ticks. The counters shift just before each replacement, and of
 *                       equal ones the victim is the first from a hand
 */
#include "mm/policy/policy.h"

#define USUAL_BITS 8
#define MOST_BITS  32

struct aging {
    uint32_t hand;
};

static uint32_t *counter(struct policy_page *page)
{
    return PAGE_NOTE(page, uint32_t);
}

static bool is_wanted(const struct settings *values)
{
    return values->age_on == AGE_ON_REPLACEMENT || values->age_bits != USUAL_BITS;
}

static bool has_ticks(const struct policy *policy)
{
    return policy->settings->age_on == AGE_ON_TICK;
}

static void describe_page(struct policy *policy, struct policy_page *page, char *text, size_t size)
{
    char bits[MOST_BITS + 1] = "", *next = bits;

    for (uint32_t bit = policy->settings->age_bits; bit-- > 0;)
        *next++ = *counter(page) >> bit & 1 ? '1' : '0';
    format(text, size, "%s", bits);
}

static void loaded(UNUSED struct policy *policy, struct policy_page *page)
{
    *counter(page) = 0;
}

static void shift(struct policy *policy)
{
    uint32_t top = 1u << (policy->settings->age_bits - 1);

    for_each_resident(page, policy) {
        *counter(page) = *counter(page) >> 1 | (page_referenced(page) ? top : 0);
        page_clear_referenced(page);
    }
}

static void tick(struct policy *policy)
{
    if (has_ticks(policy))
        shift(policy);
}

/* R stands above the counter. Below it, the distance from the hand breaks a tie, if there is one.
 */
static uint64_t rank(struct policy *policy, struct policy_page *page)
{
    struct aging *aging = policy->state;
    uint64_t recency = (uint64_t)page_referenced(page) << MOST_BITS | *counter(page);
    uint32_t distance = (page->frame + policy->frame_count - aging->hand) % policy->frame_count;

    return recency * policy->frame_count + (has_ticks(policy) ? 0 : distance);
}

static struct policy_page *victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct aging *aging = policy->state;
    struct policy_page *lowest = NULL;
    char bits[MOST_BITS + 1];

    if (!has_ticks(policy))
        shift(policy);
    for_each_resident(page, policy)
        if (page_evictable(page) && (!lowest || rank(policy, page) < rank(policy, lowest)))
            lowest = page;
    aging->hand = frame_after(policy, lowest->frame);

    describe_page(policy, lowest, bits, sizeof bits);
    if (has_ticks(policy))
        policy_explain(policy, "its (R, counter), (%d, %s), is the lowest", page_referenced(lowest),
                       bits);
    else
        policy_explain(policy, "after the shift it is the first with the lowest counter, %s", bits);
    return lowest;
}

static uint32_t hand(struct policy *policy)
{
    struct aging *aging = policy->state;

    return has_ticks(policy) ? NO_FRAME : aging->hand;
}

static void place_hand(struct policy *policy, uint32_t frame)
{
    ((struct aging *)policy->state)->hand = frame;
}

static bool set_counter(struct policy *policy, struct policy_page *page, uint32_t value)
{
    *counter(page) = value;
    return (uint64_t)value >> policy->settings->age_bits == 0;
}

POLICY(.name = "aging", .stands_in = is_wanted, .conventions = "age_on age_bits",
       .needs = NEEDS_REFERENCED_BIT, .state_size = sizeof(struct aging), .loaded = loaded,
       .tick = tick, .victim = victim, .hand = hand, .describe_page = describe_page,
       .place_hand = place_hand, .set_counter = set_counter);
