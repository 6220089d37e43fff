#include "mm/swap.h"

#include "drivers/ramdisk.h"
#include "kernel/cpu/panic.h"
#include "mm/heap/kmalloc.h"
#include "mm/heap/phys.h"
#include "mm/store/disk.h"

static struct ramdisk disk;
struct block_device *const swap_device = &disk.device;
struct bitmap swap_slots;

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

slot_t swap_alloc(void)
{
    return bitmap_take(&swap_slots);
}

void swap_free(slot_t slot)
{
    if (slot >= swap_slots.size || !bitmap_in_use(&swap_slots, slot))
        panic("freeing swap slot %u, which is not in use", slot);
    bitmap_release(&swap_slots, slot);
}

bool swap_read(slot_t slot, void *memory)
{
    return disk_transfer(swap_device, false, &(struct disk_block){slot, memory}, 1);
}

bool swap_write(slot_t slot, void *memory)
{
    return disk_transfer(swap_device, true, &(struct disk_block){slot, memory}, 1);
}
