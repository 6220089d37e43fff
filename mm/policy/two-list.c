/*
 * Linux's two lists. A new page joins the inactive list, from whose front victims are taken. A page
 * that reaches the front with R set goes round once more, for the access that loaded it may be all
 * there was; the second time, it joins the active list. That list gives its oldest pages back
 * whenever it is the longer of the two.
 *
 *     new --> inactive --R set twice--> active
 *              |   ^-----------------------'
 *              `--> evicted --a short refault distance--> active
 *
 * Each eviction and activation moves the inactive list on by one place. Their number while a page
 * is away, its refault distance, is thus how much longer the list had to be to keep it. If the
 * active list could have spared so many frames, the page joins that list at once.
 *
 * Cost: O(1) a fault, amortised.
 * Defeated by: a loop much longer than memory, in which no refault distance is short enough.
 */
#include "mm/policy/policy.h"

struct two_list {
    struct queue inactive, active;
    uint64_t moves; /* evictions and activations so far */
};

struct note {
    uint64_t evicted_at; /* `moves` just after its eviction; 0 if it never was evicted */
    bool seen;           /* it has come to the front with R set before */
};

static struct note *note(struct policy_page *page)
{
    return PAGE_NOTE(page, struct note);
}

static bool two_list_init(struct policy *policy)
{
    struct two_list *lists = policy->state;

    queue_init(&lists->inactive);
    queue_init(&lists->active);
    return true;
}

static void activate(struct two_list *lists, struct policy_page *page)
{
    queue_append(&lists->active, page);
    lists->moves++;
}

static void two_list_loaded(struct policy *policy, struct policy_page *page)
{
    struct two_list *lists = policy->state;
    uint64_t refault_distance = lists->moves - note(page)->evicted_at;

    note(page)->seen = false;
    if (note(page)->evicted_at && refault_distance <= lists->active.length)
        activate(lists, page);
    else
        queue_append(&lists->inactive, page);
}

static void two_list_evicted(struct policy *policy, struct policy_page *page)
{
    struct two_list *lists = policy->state;

    queue_remove(page);
    note(page)->evicted_at = ++lists->moves;
}

static struct policy_page *two_list_victim(struct policy *policy,
                                           UNUSED struct policy_page *incoming)
{
    struct two_list *lists = policy->state;

    for (;;) {
        struct policy_page *page = queue_first_evictable(&lists->inactive);

        if (!page || lists->active.length > lists->inactive.length) {
            page = queue_first(&lists->active);
            queue_append(&lists->inactive, page);
        } else if (!page_referenced(page)) {
            policy_explain(policy, "it came to the front of the inactive list with R clear");
            return page;
        } else if (note(page)->seen) {
            activate(lists, page);
        } else {
            note(page)->seen = true;
            queue_append(&lists->inactive, page);
        }
        page_clear_referenced(page);
    }
}

static void two_list_describe_page(struct policy *policy, struct policy_page *page, char *text,
                                   size_t size)
{
    struct two_list *lists = policy->state;

    format(text, size, "%c#%u%s", page->queue == &lists->active ? 'A' : 'I', queue_position(page),
           page->queue == &lists->inactive && note(page)->seen ? "+" : "");
}

static void two_list_describe(struct policy *policy, char *text, size_t size)
{
    struct two_list *lists = policy->state;

    format(text, size, "inactive=%u active=%u", lists->inactive.length, lists->active.length);
}

static const char *two_list_check(struct policy *policy)
{
    struct two_list *lists = policy->state;

    return queue_check_resident(policy, &lists->inactive, &lists->active);
}

POLICY(.name = "two-list", .summary = "Linux's active and inactive lists, with refault distance",
       .conventions = "load_ref",
       .legend = "list (active or inactive) and place in it; + was found with R set before",
       .needs = NEEDS_REFERENCED_BIT, .rank = 240, .state_size = sizeof(struct two_list),
       .init = two_list_init, .loaded = two_list_loaded, .evicted = two_list_evicted,
       .victim = two_list_victim, .describe_page = two_list_describe_page,
       .describe = two_list_describe, .check = two_list_check);
