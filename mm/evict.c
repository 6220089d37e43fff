#include "mm/evict.h"

#include "kernel/cpu/panic.h"
#include "mm/instance.h"
#include "mm/moment.h"
#include "mm/pool.h"
#include "mm/progress/contention.h"
#include "mm/progress/full_swap.h"

bool evict_prepare(struct page *page)
{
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
    if (!written)
        pool_charge(page, pool.policy);
    return written;
}

struct frame *evict_complete(struct page *page)
{
    COUNT(evictions, page_owner(page), page->kind);
    page->referenced = false;
    return page_detach_frame(page);
}

struct frame *evict(struct page *victim, struct eviction *eviction)
{
    ANNOUNCE(victim_chosen, victim, eviction);
    pool_pin(victim);
    struct frame *frame = evict_prepare(victim) ? evict_complete(victim) : NULL;
    pool_unpin(victim);
    if (!frame)
        eviction->happened = false;
    return frame;
}

struct page *evict_choose_victim(struct policy *policy, struct page *incoming)
{
    struct policy_page *victim = instance_victim(policy, incoming ? &incoming->policy : NULL);

    if (!victim && !policy->writes)
        panic("policy %s named no victim, though no write is under way", policy->type->name);
    if (victim &&
        (victim->policy != policy || victim->frame == NO_FRAME || !page_evictable(victim)))
        panic("policy %s named a victim that is not evictable", policy->type->name);
    return victim ? page_from_policy(victim) : NULL;
}

struct frame *frame_try(struct space *space, struct page *incoming, struct eviction *eviction,
                        enum obstacle *obstacle)
{
    struct policy *policy = pool.policy;
    struct frame *frame;

    if (!OFFER(frame_wanted, space, &frame, &policy))
        frame = frame_take_empty();
    *obstacle = NOTHING_EVICTABLE;
    if (frame || !instance_has_evictable(policy))
        return frame;

    bool own = policy == space->policy && incoming && !incoming->frame;
    struct page *victim = evict_choose_victim(policy, own ? incoming : NULL);
    *obstacle = POLICY_WAITS;
    if (!victim)
        return NULL;
    if (!swap_slots.free && page_dirty(&victim->policy) && !backing_reserve(victim))
        return full_swap_find_frame(policy, eviction, obstacle);
    *obstacle = DISK_FAILED;
    return evict(victim, eviction);
}

struct frame *frame_get(struct space *space, struct page *incoming, struct eviction *eviction)
{
    struct frame *frame = NULL;

    while (!frame && !space->thread->killed) {
        enum obstacle obstacle = NOTHING_EVICTABLE;
        if (!contention_must_give_way(space))
            frame = frame_try(space, incoming, eviction, &obstacle);
        if (!frame)
            contention_overcome(obstacle, space);
    }
    contention_stop_waiting(space);
    return frame;
}
