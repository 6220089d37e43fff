#include "mm/pool.h"

#include "mm/instance.h"

void pool_charge(struct page *page, struct policy *policy)
{
    if (page_in_pool(page)) {
        page->policy.policy->writes -= page->writing;
        instance_forget(&page->policy);
    }
    policy->writes += page->writing;
    instance_loaded(policy, &page->policy, page->frame->number);
    thread_wake_all(&pool.changed);
}

OUT_OF_LINE static void free_page(struct page *page)
{
    instance_forget(&page->policy);
    if (page->frame)
        frame_release(page_detach_frame(page));
    if (page->slot != NO_SLOT)
        swap_free(page->slot);
    stats.prepage_wasted += page->prepaged;
    page_destroy(page);
}

void pool_release(struct page *page)
{
    if (!page->mappings && !page->file && !page->pins && !page->holds)
        free_page(page);
}

bool page_has_locked_mapping(const struct page *page)
{
    for_each_mapping(mapping, page)
        if (mapping->locked)
            return true;
    return false;
}

/* The instance that should have charge of a page: that of `space` for as long as it maps it. */
static struct policy *heir(const struct page *page, const struct space *space)
{
    for_each_mapping(mapping, page)
        if (mapping->space == space)
            return space->policy;
    return page->mappings ? page->mappings->space->policy : pool.policy;
}

void pool_note_departure(struct page *page, struct space *space)
{
    if (pool.local && page_in_pool(page) && page->policy.policy == space->policy &&
        heir(page, space) != space->policy)
        pool_charge(page, heir(page, space));

    /* Getting it a place in the pool may mean sleeping, so that is left to lock_settle. */
    if (page->frame && frame_is_locked(page->frame) && !page_has_locked_mapping(page))
        list_move_to_end(&pool.unlocked, &page->frame->link);
    pool_release(page);
}

void pool_unmap(struct mapping *mapping)
{
    struct page *page = mapping->page;
    struct space *space = mapping->space;

    mapping_destroy(mapping);
    pool_note_departure(page, space);
}
