#include "mm/special/lock.h"

#include "mm/backing.h"
#include "mm/evict.h"
#include "mm/instance.h"
#include "mm/pool.h"

/* The page's bytes stay where they are: the two frames trade their physical memory instead. */
static void change_frame(struct page *page, struct frame *frame)
{
    struct frame *old = page_detach_frame(page);
    void *spare = frame->memory;

    frame->memory = old->memory;
    old->memory = spare;
    page_attach_frame(page, frame);
    frame_release(old);
}

bool lock_page(struct page *page)
{
    if (frame_is_locked(page->frame))
        return true;

    struct frame *frame = frame_alloc_locked();
    if (!frame)
        return false;
    instance_forget(&page->policy);
    change_frame(page, frame);
    return true;
}

static bool should_rejoin(const struct page *page)
{
    return page->frame && frame_is_locked(page->frame) && !page->in_transit &&
           !page_has_locked_mapping(page);
}

/* A file's page that nobody maps is not worth a place in the pool. */
static void drop(struct page *page)
{
    if (page->dirty)
        backing_write(page);
    page->referenced = false;
    frame_release(page_detach_frame(page));
}

static bool rejoin(struct page *page, struct space *space)
{
    struct frame *frame = frame_get_if_easy(space);

    if (!frame)
        return false;
    if (!should_rejoin(page)) { /* it changed while we slept */
        frame_release(frame);
        return true;
    }
    page_hide(page); /* exact tracking must see its next reference */
    change_frame(page, frame);
    pool_charge(page, page->mappings ? page->mappings->space->policy : pool.policy);
    return true;
}

void lock_settle(struct space *space)
{
    for (bool progress = true; progress && !list_empty(&pool.unlocked);) {
        struct frame *frame = CONTAINER_OF(pool.unlocked.next, struct frame, link);
        struct page *page = frame->page;

        pool_pin(page);
        if (!should_rejoin(page))
            list_remove(&frame->link);
        else if (!page->mappings && backing_is_file(page))
            drop(page);
        else
            progress = rejoin(page, space);
        pool_unpin(page);
    }
}
