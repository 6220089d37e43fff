#include "mm/setup/memory.h"

#include "drivers/ramdisk.h"
#include "kernel/cpu/panic.h"
#include "mm/heap/kmalloc.h"
#include "mm/heap/phys.h"

static struct ramdisk disk;
struct block_device *const swap_device = &disk.device;

void page_init(void)
{
    uint32_t size = phys_frames_total() * sizeof(struct page *);

    page_by_physical_frame = phys_alloc_run(size / PAGE_SIZE + 1, 1);
    if (!page_by_physical_frame)
        refuse("the machine has too little memory for the table of frames");
}

void page_trim_caches(void)
{
    cache_trim(&page_cache);
    cache_trim(&mapping_cache);
}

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
}

bool swap_create(uint32_t slot_count)
{
    if (!slot_count)
        return true;

    uint32_t *words = kmalloc(BITMAP_WORDS(slot_count) * sizeof *words);
    void *memory = words ? phys_alloc_run(slot_count, 1) : NULL;
    if (!memory) {
        kfree(words);
        return false;
    }
    ramdisk_init(&disk, memory, slot_count);
    bitmap_init(&swap_slots, words, slot_count, false);
    return true;
}

void swap_destroy(void)
{
    if (swap_slots.size)
        phys_free_run(disk.memory, swap_slots.size);
    kfree(swap_slots.words);
    swap_slots = (struct bitmap){0};
}
