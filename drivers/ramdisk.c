#include "drivers/ramdisk.h"

#include "lib/page_ops.h"

static char *block_address(struct block_device *device, uint32_t block)
{
    return CONTAINER_OF(device, struct ramdisk, device)->memory + block * PAGE_SIZE;
}

static void ramdisk_read(struct block_device *device, uint32_t block, void *page)
{
    page_copy(page, block_address(device, block));
}

static void ramdisk_write(struct block_device *device, uint32_t block, const void *page)
{
    page_copy(block_address(device, block), page);
}

void ramdisk_init(struct ramdisk *disk, void *memory, uint32_t block_count)
{
    *disk = (struct ramdisk){{block_count, ramdisk_read, ramdisk_write}, memory};
}
