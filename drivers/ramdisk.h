/* A block device made of memory. */
#pragma once

#include "drivers/block.h"

struct ramdisk {
    struct block_device device;
    char *memory;
};

/* `memory` is page-aligned and holds `block_count` pages. */
void ramdisk_init(struct ramdisk *disk, void *memory, uint32_t block_count);
