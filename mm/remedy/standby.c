#include "mm/remedy/standby.h"

#include "mm/pool.h"

struct standby standby = {.frames = LIST_INIT(standby.frames)};

void standby_enter(struct frame *frame)
{
    list_append(&standby.frames, &frame->link);
    standby.count++;
    thread_wake_all(&pool.changed);
}

void standby_leave(struct frame *frame)
{
    list_remove(&frame->link);
    standby.count--;
}

struct frame *standby_take(void)
{
    struct frame *frame = list_first(&standby.frames, struct frame, link);

    if (!frame)
        return NULL;
    standby_leave(frame);
    return evict_complete(frame->page);
}

void standby_reclaim(struct fault *fault)
{
    standby_leave(fault->page->frame);
    pool_charge(fault->page, fault->space->policy);
    fault->loaded = true;
    stats.reclaims++;
}
