/*
 * SIEVE (Zhang, Yang, Yue, Vigfusson and Rashmi, 2024): Clock with one change. A new page joins the
 * end of a queue, not the place at the hand. The hand moves from old pages to new, clearing R, and
 * leaves the survivors where they are; so it spends its time among new pages, and sifts out quickly
 * those that were used only once.
 *
 * Cost: O(1) a fault, amortised.
 * Defeated by: a change of phase. While each new page is evicted before its second use, the hand
 * never goes back to the old pages, wanted or not.
 */
#include "mm/policy/policy.h"

/* The queue is policy->resident, which is already in order of loading. */
struct sieve {
    struct policy_page *hand; /* NULL stands for the oldest page */
};

static struct policy_page *newer_than(struct policy *policy, struct policy_page *page)
{
    return list_at(&policy->resident, page->known.next, struct policy_page, known);
}

/* There must be a resident page. */
static struct policy_page *at_hand(struct policy *policy)
{
    struct sieve *sieve = policy->state;

    return sieve->hand ? sieve->hand
                       : CONTAINER_OF(policy->resident.next, struct policy_page, known);
}

static void sieve_leaving(struct policy *policy, struct policy_page *page)
{
    struct sieve *sieve = policy->state;

    if (sieve->hand == page)
        sieve->hand = newer_than(policy, page);
}

static struct policy_page *sieve_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct sieve *sieve = policy->state;

    for (uint32_t passed = 0;; passed++) {
        struct policy_page *page = sieve->hand = at_hand(policy);

        if (page_evictable(page)) {
            if (!page_referenced(page)) {
                if (passed == 0)
                    policy_explain(policy, "it was at the hand with R clear");
                else
                    policy_explain(policy, "the hand passed %u page%s and found it with R clear",
                                   passed, plural(passed));
                return page;
            }
            page_clear_referenced(page);
        }
        sieve->hand = newer_than(policy, page);
    }
}

static uint32_t sieve_hand(struct policy *policy)
{
    return policy->resident_count ? at_hand(policy)->frame : NO_FRAME;
}

static void sieve_describe_page(struct policy *policy, struct policy_page *page, char *text,
                                size_t size)
{
    uint32_t place = policy->resident_count;

    while ((page = newer_than(policy, page)))
        place--;
    format(text, size, "#%u", place);
}

static const char *sieve_check(struct policy *policy)
{
    struct sieve *sieve = policy->state;

    if (sieve->hand && (sieve->hand->policy != policy || sieve->hand->frame == NO_FRAME))
        return "sieve's hand is at one of its resident pages";
    return NULL;
}

POLICY(.name = "sieve", .summary = "clock whose new pages join the end of a queue, not the hand",
       .legend = "place in the queue; the hand goes from #1, the oldest, upwards",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_LOAD_UNREFERENCED, .rank = 220,
       .state_size = sizeof(struct sieve), .evicted = sieve_leaving, .freed = sieve_leaving,
       .victim = sieve_victim, .hand = sieve_hand, .describe_page = sieve_describe_page,
       .check = sieve_check);
