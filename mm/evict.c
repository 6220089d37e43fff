#include "mm/evict.h"

#include "kernel/cpu/panic.h"
#include "mm/backing.h"
#include "mm/hold.h"
#include "mm/instance.h"
#include "mm/observe/debug.h"
#include "mm/pool.h"
#include "mm/progress/oom.h"
#include "mm/remedy/allocation.h"

/* Why an attempt to get a frame gave none. */
enum obstacle { NOTHING_EVICTABLE, POLICY_WAITS, SWAP_FULL, DISK_FAILED };

bool evict_prepare(struct page *page)
{
    struct policy *policy = page->policy.policy;

    debug_note_eviction(page);

    /* Unmap first, or the program could change the page after we have looked at M. */
    page_hide(page);
    if (page->dirty && !backing_reserve(page))
        return false;
    instance_evicted(&page->policy);
    if (!page->dirty)
        return true;

    page->in_transit = true;
    bool written = backing_write(page);
    page->in_transit = false;
    thread_wake_all(&pool.changed);

    /* While we slept, a local instance may have ended with its process. */
    if (!written)
        pool_charge(page, pool.local ? pool.policy : policy);
    return written;
}

struct frame *evict_complete(struct page *page)
{
    COUNT(evictions, page_owner(page), page->kind);
    stats.prepage_wasted += page->prepaged;
    page->prepaged = page->referenced = false;
    return page_detach_frame(page);
}

static struct frame *evict(struct page *page)
{
    pool_pin(page);
    struct frame *frame = evict_prepare(page) ? evict_complete(page) : NULL;
    pool_unpin(page);
    return frame;
}

bool evict_page(struct page *page)
{
    struct frame *frame = evict(page);

    if (frame)
        frame_release(frame);
    return frame != NULL;
}

static struct frame *take_free_frame(void)
{
    struct frame *frame = frame_take_empty();

    if (!frame && pool.standby_count) {
        frame = CONTAINER_OF(pool.standby.next, struct frame, link);
        frame_leave_standby(frame);
        evict_complete(frame->page);
    }
    return frame;
}

struct page *evict_choose_victim(struct policy *policy, struct page *incoming, char *reason)
{
    policy->reason = settings.trace || settings.steps ? reason : NULL;
    struct policy_page *victim = instance_victim(policy, incoming ? &incoming->policy : NULL);
    policy->reason = NULL;

    if (!victim && !policy->writes)
        panic("policy %s named no victim, though no write is under way", policy->type->name);
    if (victim &&
        (victim->policy != policy || victim->frame == NO_FRAME || !page_evictable(victim)))
        panic("policy %s named a victim that is not evictable", policy->type->name);
    return victim ? page_from_policy(victim) : NULL;
}

/* With swap full, only a page that needs no slot can go, whatever the policy would like. */
OUT_OF_LINE static struct page *victim_without_slot(char *reason)
{
    for (uint32_t number = 0; number < pool.size; number++) {
        struct policy_page *page = pool.loaded[number];
        if (page && page_evictable(page) &&
            (!page_dirty(page) || backing_is_file(page_from_policy(page)))) {
            format(reason, POLICY_REASON_SIZE, "swap is full, and it needs no slot");
            return page_from_policy(page);
        }
    }
    return NULL;
}

static struct frame *evict_and_report(struct page *victim, struct eviction *eviction)
{
    eviction->writeback = page_dirty(&victim->policy);
    eviction->pid = victim->mappings ? victim->mappings->space->pid : 0;
    eviction->address = victim->mappings ? victim->mappings->address : 0;

    struct frame *frame = evict(victim);
    eviction->happened = frame != NULL;
    return frame;
}

static struct frame *try_to_get_frame(struct space *space, struct page *incoming,
                                      struct eviction *eviction, enum obstacle *obstacle)
{
    if (settings.free_low && frames_free() <= settings.free_low)
        thread_wake_all(&pool.running_low);
    if (frames_free() && !(pool.local && allocation_share_is_full(space)))
        return take_free_frame();

    struct policy *policy = pool.local ? allocation_choose_donor(space) : pool.policy;
    *obstacle = NOTHING_EVICTABLE;
    if (!policy || !instance_has_evictable(policy))
        return NULL;

    bool own = policy == space->policy && incoming && !incoming->frame;
    struct page *victim = evict_choose_victim(policy, own ? incoming : NULL, eviction->reason);
    *obstacle = POLICY_WAITS;
    if (!victim)
        return NULL;

    if (!swap_slots.free && page_dirty(&victim->policy) && !backing_reserve(victim)) {
        victim = victim_without_slot(eviction->reason);
        *obstacle = SWAP_FULL;
        if (!victim)
            return take_free_frame(); /* beyond the process's share, if there is one */
    }
    *obstacle = DISK_FAILED;
    return evict_and_report(victim, eviction);
}

OUT_OF_LINE static void overcome(enum obstacle obstacle, struct space *space)
{
    if (obstacle == POLICY_WAITS)
        thread_sleep(&pool.changed);
    else if (obstacle == SWAP_FULL)
        oom_make_room(space, "swap is full");
    else if (obstacle == NOTHING_EVICTABLE && !hold_wait_for_frame(space))
        space_kill(space, SIGKILL,
                   "one instruction needs more pages than the pool has frames (%u); "
                   "8 are always enough",
                   pool.size);
}

struct frame *frame_get(struct space *space, struct page *incoming, struct eviction *eviction)
{
    struct frame *frame = NULL;

    while (!frame && !space->thread->killed) {
        enum obstacle obstacle = NOTHING_EVICTABLE;
        if (!hold_must_give_way(space))
            frame = try_to_get_frame(space, incoming, eviction, &obstacle);
        if (!frame)
            overcome(obstacle, space);
    }
    hold_stop_waiting(space);
    return frame;
}

struct frame *frame_get_if_easy(struct space *space)
{
    struct eviction eviction;
    enum obstacle obstacle;

    return try_to_get_frame(space, NULL, &eviction, &obstacle);
}
