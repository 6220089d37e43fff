/* A block device: an array of page-sized blocks that can only be read and written whole. */
#pragma once

#include "lib/base.h"

struct block_device {
    uint32_t block_count;
    void (*read)(struct block_device *device, uint32_t block, void *page);
    void (*write)(struct block_device *device, uint32_t block, const void *page);
};
