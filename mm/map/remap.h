/* Resizing and moving a mapping. No byte is copied: only the PTEs move. */
#pragma once

#include "mm/region.h"

/* Each takes a range that lies within one ordinary region, and returns 0 or -errno. */

/* Lengthens the range that ends at `end`. -EEXIST: something is in the way. */
int remap_grow(struct space *space, vaddr_t end, uint32_t bytes);

/*
 * Moves the pages of [from, from + size) to the start of the free range [to, to + new_size), which
 * is no shorter. With `keep`, the old range stays mapped, as if never touched.
 */
int remap_move(struct space *space, vaddr_t from, uint32_t size, vaddr_t to, uint32_t new_size,
               bool keep);
