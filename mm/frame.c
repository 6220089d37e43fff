#include "mm/frame.h"

#include "kernel/cpu/panic.h"
#include "mm/moment.h"

struct pool pool = {.changed = WAIT_QUEUE_INIT(pool.changed)};

struct frame *frame_take_empty(void)
{
    return pool.taken.free ? &pool.frames[bitmap_take(&pool.taken)] : NULL;
}

OUT_OF_LINE void frame_release(struct frame *frame)
{
    ASSERT(!frame->page);
    if (OFFER(frame_freed, frame))
        return;
    bitmap_release(&pool.taken, frame->number);
    thread_wake_all(&pool.changed);
}
