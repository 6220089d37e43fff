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
    /* The policy's own. When an instance first meets the page, `link` is in no list and the note
     * is all zeros. */
    struct list link;
    union {
        uint32_t align;
        void *align_pointer;
        char bytes[POLICY_NOTE_SIZE * sizeof(void *) / 4];
    } note;

    /* Read-only for the policy. */
    uint32_t frame;        /* its frame's number, or NO_FRAME */
    struct policy *policy; /* the instance that knows the page, or NULL */
    struct list known;     /* in that instance's `resident` or `absent` list */
};

/* The policy's note on a page, as a `type` of at most POLICY_NOTE_SIZE bytes in the kernel. */
#define PAGE_NOTE(page, type)                                                                      \
    ((type *)&(page)->note + 0 * sizeof(char[sizeof(type) <= sizeof((page)->note) ? 1 : -1]))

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
    unsigned needs;
    size_t state_size;

    bool (*init)(struct policy *policy); /* false when policy_alloc failed */
    void (*destroy)(struct policy *policy);

    /* The page now has a frame. The access that loaded it brings no call of `referenced`. */
    void (*loaded)(struct policy *policy, struct policy_page *page);
    /* A resident page was touched. Called only while policy->exact. */
    void (*referenced)(struct policy *policy, struct policy_page *page);
    /* The page is about to lose its frame. It need not be one that `victim` named. */
    void (*evicted)(struct policy *policy, struct policy_page *page);
    /* The instance must forget the page, resident or not. Afterwards `link` is unlinked for it. */
    void (*freed)(struct policy *policy, struct policy_page *page);
    void (*tick)(struct policy *policy);

    /*
     * Names an evictable page; there is at least one. `incoming` is the page that needs the frame,
     * or NULL. Returning NULL means "wait", and is allowed only while policy->writes > 0.
     * `evicted` usually follows, but not when swap is full, and other pages may be loaded first.
     */
    struct policy_page *(*victim)(struct policy *policy, struct policy_page *incoming);

    /* For people: the frame at the hand, a few characters on a page, a line on the whole. */
    uint32_t (*hand)(struct policy *policy);
    void (*describe_page)(struct policy *policy, struct policy_page *page, char *text, size_t size);
    void (*describe)(struct policy *policy, char *text, size_t size);

    /* For check=on: recounts the policy's lists. Returns the rule that is broken, or NULL. */
    const char *(*check)(struct policy *policy);
};

/* Registers a policy: POLICY(.name = "fifo", ...). The linker collects them all. */
#define POLICY(...)                                                                                \
    static const struct policy_type this_policy = {__VA_ARGS__};                                   \
    static const struct policy_type *const registration                                            \
        __attribute__((section("policies"), used)) = &this_policy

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

/* In `victim`: says why, as a clause about "it" that can follow "because". */
#define policy_explain(policy, ...)                                                                \
    ((policy)->reason ? (void)format((policy)->reason, POLICY_REASON_SIZE, __VA_ARGS__) : (void)0)
