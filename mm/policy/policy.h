/*
 * The one header that a replacement policy includes.
 *
 * A policy hears what happens to pages and names a victim when a frame is needed. It touches no
 * PTE and no device, and has no globals: local replacement runs one instance per process. The same
 * file compiles into the kernel, the native engine and the unit tests.
 *
 *                 loaded               evicted
 *     absent  ------------> resident ------------> absent ...      freed ends either state
 *                           (referenced, ...)
 */
#pragma once

#include "lib/format.h"
#include "lib/list.h"
#include "lib/random.h"
#include "lib/settings.h"

#define NO_FRAME UINT32_MAX
#define NEVER    UINT32_MAX

#define POLICY_NOTE_SIZE   16
#define POLICY_REASON_SIZE 200

/* A page as a policy sees it. It outlives eviction, so a policy may keep history in it. */
struct policy_page {
    /* The policy's own. When an instance first meets the page, it is in no queue and the note is
     * all zeros. */
    struct queue *queue; /* the queue that `link` is in, or NULL */
    struct list link;
    uintptr_t note[POLICY_NOTE_SIZE / 4]; /* in words, which are wider on the host */

    /* Read-only for the policy. */
    uint32_t frame;        /* its frame's number, or NO_FRAME */
    struct policy *policy; /* the instance that knows the page, or NULL */
    struct list known;     /* in that instance's `resident` or `absent` list */
};

/* Points to the policy's note on a page, as a `type` of at most POLICY_NOTE_SIZE bytes. */
#define PAGE_NOTE(page, type)                                                                      \
    ({                                                                                             \
        _Static_assert(sizeof(type) <= sizeof((page)->note), #type " is too big for a note");      \
        (type *)(page)->note;                                                                      \
    })

/* One instance of a policy. All but `state` is read-only for the policy. */
struct policy {
    const struct policy_type *type;
    void *state; /* type->state_size bytes, zeroed before init */
    const struct settings *settings;

    struct list resident; /* its resident pages, loaded earliest first */
    struct list absent;   /* the other pages that it has met */
    uint32_t resident_count;
    uint32_t capacity; /* frames meant for it; may change, and differ from resident_count */
    uint32_t writes;   /* writes of its pages that are under way */
    bool exact;        /* `referenced` is being called for every hit */

    struct policy_page **frames; /* the whole pool: the page in each frame, or NULL */
    uint32_t frame_count;

    struct random random;
    char *reason; /* where policy_explain writes; NULL when nobody is listening */
};

enum policy_needs {
    NEEDS_REFERENCED_BIT = 1 << 0,
    NEEDS_DIRTY_BIT = 1 << 1,
    NEEDS_EVERY_REFERENCE = 1 << 2,   /* exact tracking */
    NEEDS_FUTURE = 1 << 3,            /* page_next_use; implies exact tracking */
    NEEDS_HITS_IN_REPLAY = 1 << 4,    /* exact tracking in replay, the R bit for programs */
    NEEDS_LOAD_UNREFERENCED = 1 << 5, /* as with load_ref=0, whatever the setting */
};

/* Every hook but `victim` may be left out. */
struct policy_type {
    const char *name;
    const char *summary;
    const char *conventions; /* names of the settings that it obeys, separated by spaces */
    const char *legend;      /* what the notes of describe_page mean */
    unsigned needs;
    unsigned rank; /* its place in lists of policies; those without one come last */
    size_t state_size;

    /* In a second file of the same name and needs: whether these settings call for that file. */
    bool (*stands_in)(const struct settings *values);

    bool (*init)(struct policy *policy); /* false when policy_alloc failed */
    void (*destroy)(struct policy *policy);

    /* The page now has a frame. The access that loaded it brings no call of `referenced`. */
    void (*loaded)(struct policy *policy, struct policy_page *page);
    /* A resident page was touched. Called only while policy->exact. */
    void (*referenced)(struct policy *policy, struct policy_page *page);
    /* The page is about to lose its frame. It need not be one that `victim` named. */
    void (*evicted)(struct policy *policy, struct policy_page *page);
    /* The instance must forget the page, resident or not. It is then taken out of its queue. */
    void (*freed)(struct policy *policy, struct policy_page *page);
    void (*tick)(struct policy *policy);

    /*
     * Names an evictable page; there is at least one. `incoming` is the page that needs the frame,
     * or NULL. Returning NULL means "wait", and is allowed only while policy->writes > 0.
     * `evicted` usually follows, but not when swap is full, and other pages may be loaded first.
     */
    struct policy_page *(*victim)(struct policy *policy, struct policy_page *incoming);
    /*
     * For a resident set that shrinks: an evictable page that is to give its frame back, or NULL.
     * Asked after each reference until it says NULL, so it goes with NEEDS_EVERY_REFERENCE.
     */
    struct policy_page *(*surplus)(struct policy *policy);

    /* For people: the frame at the hand, a few characters on a page, a line on the whole. */
    uint32_t (*hand)(struct policy *policy);
    void (*describe_page)(struct policy *policy, struct policy_page *page, char *text, size_t size);
    void (*describe)(struct policy *policy, char *text, size_t size);

    /*
     * For `replay --state`: what the table must give, of "loaded used R M counter". NULL: no table
     * is enough. The pages are `loaded`, and then `referenced` in the order of their last use.
     */
    const char *columns;
    void (*place_hand)(struct policy *policy, uint32_t frame);
    bool (*set_counter)(struct policy *policy, struct policy_page *page,
                        uint32_t value); /* fits? */

    /* For check=on: recounts the policy's lists. Returns the rule that is broken, or NULL. */
    const char *(*check)(struct policy *policy);
};

#ifdef __APPLE__
#define POLICY_SECTION "__DATA,policies"
#else
#define POLICY_SECTION "policies"
#endif

/* Registers a policy: POLICY(.name = "fifo", ...). The linker collects them all. */
#define POLICY(...)                                                                                \
    static const struct policy_type this_policy = {__VA_ARGS__};                                   \
    static const struct policy_type *const registration                                            \
        __attribute__((section(POLICY_SECTION), used)) = &this_policy

/* Questions about a resident page. R and M cover all of its mappings. */
bool page_referenced(struct policy_page *page);
bool page_dirty(struct policy_page *page);
bool page_evictable(struct policy_page *page); /* not while held for an instruction or written */

/* Its owner's virtual time: references so far in replay, this one included; else ms in ring 3. */
uint32_t page_owner_time(struct policy_page *page);

/* In `loaded` and `referenced`: the index of the next reference to this page, or NEVER. */
uint32_t page_next_use(struct policy_page *page);

void page_clear_referenced(struct policy_page *page);

/* Starts to clean a dirty, evictable page. The write may be over on return, or never start. */
void page_start_write(struct policy_page *page);

/* In `victim`: the policy's rule found nobody, and it settles for less. Results count these. */
void policy_count_last_resort(void);

/* Zeroed memory, or NULL. */
void *policy_alloc(size_t size);
void policy_free(void *memory);

/* Visits the instance's resident pages, loaded earliest first: the order that breaks ties. */
#define for_each_resident(page, policy)                                                            \
    list_for_each(page, &(policy)->resident, struct policy_page, known)

/* The number of the frame after `frame`, going round. */
static inline uint32_t frame_after(const struct policy *policy, uint32_t frame)
{
    return frame + 1 < policy->frame_count ? frame + 1 : 0;
}

/* The page at the hand. First moves the hand past frames that are empty or another instance's. */
static inline struct policy_page *page_at_hand(const struct policy *policy, uint32_t *hand)
{
    while (!policy->frames[*hand] || policy->frames[*hand]->policy != policy)
        *hand = frame_after(policy, *hand);
    return policy->frames[*hand];
}

/* In `victim` and `surplus`: says why, as a clause about "it" that can follow "because". */
#define policy_explain(policy, ...)                                                                \
    ((policy)->reason ? (void)format((policy)->reason, POLICY_REASON_SIZE, __VA_ARGS__) : (void)0)

/* The end of a reason, for when the policy's rule left other pages equal to the victim. */
static inline const char *tie_break(bool tied)
{
    return tied ? "; there is a tie, and it was loaded earliest" : "";
}

static inline const char *plural(uint32_t count)
{
    return count == 1 ? "" : "s";
}

/* A fair draw among pages that are entered one by one. It starts as all zeros. */
struct draw {
    struct policy_page *winner;
    uint32_t entries;
};

/* The nth page to enter takes over with a chance of 1 in n, which leaves each the same chance. */
static inline void draw_enter(struct draw *draw, struct policy_page *page, struct random *random)
{
    if (random_below(random, ++draw->entries) == 0)
        draw->winner = page;
}

/* Pages in the order in which they were appended. A page is in at most one queue. */
struct queue {
    struct list pages;
    uint32_t length;
};

#define for_each_queued(page, queue) list_for_each(page, &(queue)->pages, struct policy_page, link)

static inline void queue_init(struct queue *queue)
{
    list_init(&queue->pages);
    queue->length = 0;
}

/* Takes the page out of its queue, if it is in one. */
static inline void queue_remove(struct policy_page *page)
{
    if (page->queue)
        page->queue->length--;
    page->queue = NULL;
    list_remove(&page->link);
}

/* Moves the page from wherever it is to the end of `queue`. */
static inline void queue_append(struct queue *queue, struct policy_page *page)
{
    queue_remove(page);
    list_append(&queue->pages, &page->link);
    queue->length++;
    page->queue = queue;
}

/* These return NULL when there is no such page. */
static inline struct policy_page *queue_first(struct queue *queue)
{
    return list_first(&queue->pages, struct policy_page, link);
}

static inline struct policy_page *queue_last(struct queue *queue)
{
    return list_last(&queue->pages, struct policy_page, link);
}

static inline struct policy_page *queue_next(struct policy_page *page)
{
    return list_at(&page->queue->pages, page->link.next, struct policy_page, link);
}

static inline struct policy_page *queue_previous(struct policy_page *page)
{
    return list_at(&page->queue->pages, page->link.prev, struct policy_page, link);
}

static inline struct policy_page *queue_first_evictable(struct queue *queue)
{
    for_each_queued(page, queue)
        if (page_evictable(page))
            return page;
    return NULL;
}

static inline struct policy_page *queue_first_evictable_or(struct queue *queue, struct queue *other)
{
    struct policy_page *page = queue_first_evictable(queue);

    return page ? page : queue_first_evictable(other);
}

/* Removes pages from the front until at most `length` are left. */
static inline void queue_trim(struct queue *queue, uint32_t length)
{
    while (queue->length > length)
        queue_remove(queue_first(queue));
}

/* The page's place in its queue: 1 for the first. It walks the queue, so keep it for describing. */
static inline uint32_t queue_position(struct policy_page *page)
{
    uint32_t position = 1;

    while ((page = queue_previous(page)))
        position++;
    return position;
}

/* For `check`: whether the length is right and the pages are all resident, or else all absent. */
static inline bool queue_valid(struct queue *queue, bool resident)
{
    for_each_queued(page, queue)
        if (page->queue != queue || (page->frame != NO_FRAME) != resident)
            return false;
    return list_length(&queue->pages) == queue->length;
}

/* For `check`: `first` and `second`, which may be NULL, must share out the resident pages. */
static inline const char *queue_check_resident(struct policy *policy, struct queue *first,
                                               struct queue *second)
{
    bool valid = queue_valid(first, true) && (!second || queue_valid(second, true));

    if (!valid || first->length + (second ? second->length : 0) != policy->resident_count)
        return "the policy's queues hold each resident page once, and no other page";
    return NULL;
}
