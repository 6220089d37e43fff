#include "mm/progress/full_swap.h"

#include "mm/moment.h"

slot_t full_swap_take_slot(void)
{
    static uint32_t hand;

    for (uint32_t tried = 0; tried < pool.size; tried++) {
        hand = (hand + 1) % pool.size;
        struct page *page = pool.frames[hand].page;
        if (page && page_in_pool(page) && !page->writing && page->slot != NO_SLOT) {
            slot_t slot = page->slot;
            page->slot = NO_SLOT;
            page->dirty = true;
            return slot;
        }
    }
    return NO_SLOT;
}

struct frame *full_swap_find_frame(struct policy *policy, struct eviction *eviction,
                                   enum obstacle *obstacle)
{
    for (uint32_t number = 0; number < pool.size; number++) {
        struct policy_page *page = pool.loaded[number];
        if (page && page_evictable(page) &&
            (!page_dirty(page) || backing_is_file(page_from_policy(page)))) {
            policy_explain(policy, "swap is full, and it needs no slot");
            *obstacle = DISK_FAILED;
            return evict(page_from_policy(page), eviction);
        }
    }

    /* A feature may have kept a free frame from the process. Ask again in nobody's name. */
    struct frame *frame;
    *obstacle = SWAP_FULL;
    return OFFER(frame_wanted, NULL, &frame, &policy) ? frame : NULL;
}
