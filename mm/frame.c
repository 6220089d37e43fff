#include "mm/frame.h"

#include "kernel/cpu/panic.h"
#include "lib/string.h"
#include "mm/heap/kmalloc.h"
#include "mm/heap/phys.h"

struct pool pool = {
    .standby = LIST_INIT(pool.standby),
    .unlocked = LIST_INIT(pool.unlocked),
    .changed = WAIT_QUEUE_INIT(pool.changed),
    .running_low = WAIT_QUEUE_INIT(pool.running_low),
};

static bool frame_init(struct frame *frame, uint32_t number)
{
    *frame = (struct frame){.memory = phys_alloc(), .number = number};
    list_init(&frame->link);
    return frame->memory != NULL;
}

bool frames_create(uint32_t count)
{
    pool.frames = kmalloc(count * sizeof *pool.frames);
    pool.loaded = kmalloc(count * sizeof(struct policy_page *));
    pool.taken.words = kmalloc(BITMAP_WORDS(count) * sizeof *pool.taken.words);
    if (pool.frames && pool.loaded && pool.taken.words) {
        bitmap_init(&pool.taken, pool.taken.words, count, false);
        while (pool.size < count && frame_init(&pool.frames[pool.size], pool.size))
            pool.size++;
    }
    if (pool.size == count)
        return true;
    frames_destroy();
    return false;
}

void frames_destroy(void)
{
    while (pool.size)
        phys_free(pool.frames[--pool.size].memory);
    kfree(pool.frames);
    kfree(pool.loaded);
    kfree(pool.taken.words);
    pool.frames = NULL;
    pool.loaded = NULL;
    pool.taken = (struct bitmap){0};
    pool.front_hand = pool.after_last_victim = 0;
}

struct frame *frame_take_empty(void)
{
    return pool.taken.free ? &pool.frames[bitmap_take(&pool.taken)] : NULL;
}

OUT_OF_LINE struct frame *frame_alloc_locked(void)
{
    struct frame *frame = kmalloc(sizeof *frame);

    if (frame && frame_init(frame, NO_FRAME))
        return frame;
    kfree(frame);
    return NULL;
}

OUT_OF_LINE void frame_release(struct frame *frame)
{
    ASSERT(!frame->page);
    if (frame_is_locked(frame)) {
        list_remove(&frame->link);
        phys_free(frame->memory);
        kfree(frame);
        return;
    }
    if (frame_on_standby(frame))
        frame_leave_standby(frame);
    if (settings.check)
        memset(frame->memory, POISON, PAGE_SIZE);
    bitmap_release(&pool.taken, frame->number);
    thread_wake_all(&pool.changed);
}

void frame_enter_standby(struct frame *frame)
{
    list_append(&pool.standby, &frame->link);
    pool.standby_count++;
    thread_wake_all(&pool.changed);
}

void frame_leave_standby(struct frame *frame)
{
    list_remove(&frame->link);
    pool.standby_count--;
}
