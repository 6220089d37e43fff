/*
 * Belady's optimal policy: the victim is the page whose next use is furthest away. No policy has
 * fewer faults, so it is the yardstick for the others. The resident pages form a binary heap with
 * the best victim at the root.
 *
 * Cost: O(log n) at every reference.
 * Defeated by: nothing, but it must be told the future. It counts only faults, so another policy
 * may well write fewer pages back.
 */
#include "mm/policy/policy.h"

struct opt {
    struct policy_page **heap; /* the children of heap[i] are heap[2i + 1] and heap[2i + 2] */
    uint32_t size;
    uint32_t loads;
};

struct note {
    uint32_t next_use;
    uint32_t load;  /* which load brought it in; breaks ties among pages never used again */
    uint32_t place; /* in the heap */
};

static struct note *note(struct policy_page *page)
{
    return PAGE_NOTE(page, struct note);
}

static bool leaves_before(struct policy_page *page, struct policy_page *other)
{
    if (note(page)->next_use != note(other)->next_use)
        return note(page)->next_use > note(other)->next_use;
    return note(page)->load < note(other)->load;
}

static void put(struct opt *opt, uint32_t place, struct policy_page *page)
{
    opt->heap[place] = page;
    note(page)->place = place;
}

/* Puts `page` into the hole at `place`, after moving the hole up or down to where it belongs. */
static void sift(struct opt *opt, uint32_t place, struct policy_page *page)
{
    for (; place > 0 && leaves_before(page, opt->heap[(place - 1) / 2]); place = (place - 1) / 2)
        put(opt, place, opt->heap[(place - 1) / 2]);
    for (uint32_t child; (child = 2 * place + 1) < opt->size; place = child) {
        if (child + 1 < opt->size && leaves_before(opt->heap[child + 1], opt->heap[child]))
            child++;
        if (!leaves_before(opt->heap[child], page))
            break;
        put(opt, place, opt->heap[child]);
    }
    put(opt, place, page);
}

static bool opt_init(struct policy *policy)
{
    struct opt *opt = policy->state;

    opt->heap = policy_alloc(policy->frame_count * sizeof(struct policy_page *));
    return opt->heap != NULL;
}

static void opt_destroy(struct policy *policy)
{
    struct opt *opt = policy->state;

    policy_free(opt->heap);
}

static void opt_referenced(struct policy *policy, struct policy_page *page)
{
    note(page)->next_use = page_next_use(page);
    sift(policy->state, note(page)->place, page);
}

static void opt_loaded(struct policy *policy, struct policy_page *page)
{
    struct opt *opt = policy->state;

    note(page)->load = opt->loads++;
    note(page)->place = opt->size++;
    opt_referenced(policy, page);
}

static void opt_remove(struct policy *policy, struct policy_page *page)
{
    struct opt *opt = policy->state;

    if (page->frame == NO_FRAME)
        return;
    struct policy_page *last = opt->heap[--opt->size];
    if (last != page)
        sift(opt, note(page)->place, last);
}

/* The best victim at or below `place`. The search goes down only past pages that are held. */
static struct policy_page *best_below(struct opt *opt, uint32_t place)
{
    if (place >= opt->size)
        return NULL;
    if (page_evictable(opt->heap[place]))
        return opt->heap[place];

    struct policy_page *left = best_below(opt, 2 * place + 1);
    struct policy_page *right = best_below(opt, 2 * place + 2);
    return !left || (right && leaves_before(right, left)) ? right : left;
}

static struct policy_page *opt_victim(struct policy *policy, UNUSED struct policy_page *incoming)
{
    struct policy_page *page = best_below(policy->state, 0);

    if (note(page)->next_use == NEVER)
        policy_explain(policy, "it is never used again");
    else
        policy_explain(policy, "its next use, at reference %u, is the furthest away",
                       note(page)->next_use + 1);
    return page;
}

static void opt_describe_page(UNUSED struct policy *policy, struct policy_page *page, char *text,
                              size_t size)
{
    if (note(page)->next_use == NEVER)
        format(text, size, "never");
    else
        format(text, size, "%u", note(page)->next_use + 1);
}

static const char *opt_check(struct policy *policy)
{
    struct opt *opt = policy->state;

    if (opt->size != policy->resident_count)
        return "opt's heap is as large as the number of resident pages";
    for_each_resident(page, policy) {
        uint32_t place = note(page)->place;

        if (place >= opt->size || opt->heap[place] != page)
            return "a resident page is at the place in opt's heap that it names";
        if (place > 0 && leaves_before(page, opt->heap[(place - 1) / 2]))
            return "no page in opt's heap is a better victim than its parent";
    }
    return NULL;
}

POLICY(.name = "opt", .summary = "evicts the page whose next use is furthest away",
       .legend = "the reference that uses it next", .needs = NEEDS_FUTURE, .rank = 20,
       .state_size = sizeof(struct opt), .init = opt_init, .destroy = opt_destroy,
       .loaded = opt_loaded, .referenced = opt_referenced, .evicted = opt_remove,
       .freed = opt_remove, .victim = opt_victim, .describe_page = opt_describe_page,
       .check = opt_check);
