#include "mm/heap/phys.h"

#include "kernel/cpu/panic.h"
#include "kernel/sched/thread.h"
#include "lib/bitmap.h"
#include "lib/settings.h"
#include "lib/string.h"
#include "mm/stats.h"

/* Kept for system programs, so that the shell works when a program has taken all the rest. */
#define RESERVED_FRAMES 256

#define POISON_MAX_FRAMES 64 /* poisoning a whole swap disk would take seconds */

static uint32_t words[BITMAP_WORDS(DIRECT_MAP_SIZE / PAGE_SIZE)];
static struct bitmap frames;

static void mark(uint32_t start, uint32_t end, bool in_use)
{
    if (start < end)
        bitmap_mark(&frames, start / PAGE_SIZE, (end - start) / PAGE_SIZE, in_use);
}

void phys_init(const struct boot_info *boot)
{
    uint32_t top = 0;

    for (unsigned i = 0; i < boot->ram_count; i++)
        top = MAX(top, ROUND_DOWN(boot->ram[i].end, PAGE_SIZE));
    bitmap_init(&frames, words, top / PAGE_SIZE, true);

    uint32_t first = kernel_to_phys(kernel_end).value;
    for (const struct boot_range *ram = boot->ram; ram < boot->ram + boot->ram_count; ram++)
        mark(MAX(ROUND_UP(ram->start, PAGE_SIZE), first), ROUND_DOWN(ram->end, PAGE_SIZE), false);
    mark(ROUND_DOWN(boot->archive.start, PAGE_SIZE),
         MIN(ROUND_UP(boot->archive.end, PAGE_SIZE), top), true);
}

bool allocation_should_fail(void)
{
    return !current_thread->system && ++stats.allocations == settings.fail_alloc;
}

static bool may_take(uint32_t count)
{
    uint32_t reserved = current_thread->system ? 0 : RESERVED_FRAMES;

    return !allocation_should_fail() && frames.free >= count + reserved;
}

static void *frame_address(uint32_t number)
{
    return phys_to_kernel((paddr_t){number * PAGE_SIZE});
}

OUT_OF_LINE void *phys_alloc(void)
{
    return may_take(1) ? frame_address(bitmap_take(&frames)) : NULL;
}

void *phys_alloc_run(uint32_t count, uint32_t alignment)
{
    uint32_t first = may_take(count) ? bitmap_take_run(&frames, count, alignment) : BITMAP_NONE;

    return first == BITMAP_NONE ? NULL : frame_address(first);
}

static uint32_t prepare_to_free(void *memory, uint32_t count)
{
    uint32_t first = kernel_to_phys(memory).value / PAGE_SIZE;

    if (first >= frames.size || !bitmap_in_use(&frames, first))
        panic("freeing the physical frame at %p, which is not in use", memory);
    if (settings.check)
        memset(memory, POISON, MIN(count, POISON_MAX_FRAMES) * PAGE_SIZE);
    return first;
}

void phys_free(void *memory)
{
    bitmap_release(&frames, prepare_to_free(memory, 1));
}

void phys_free_run(void *memory, uint32_t count)
{
    bitmap_mark(&frames, prepare_to_free(memory, count), count, false);
}

uint32_t phys_frames_total(void)
{
    return frames.size;
}

uint32_t phys_frames_free(void)
{
    return frames.free;
}
