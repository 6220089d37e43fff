/* Hands out numbered things, lowest number first: one bit each, set while the thing is in use. */
#pragma once

#include "lib/base.h"

#define BITMAP_WORDS(bits) (((bits) + 31) / 32)
#define BITMAP_NONE        UINT32_MAX

struct bitmap {
    uint32_t *words;
    uint32_t size, free;
    uint32_t first_free_word; /* no word before this one has a clear bit */
};

/* `words` has room for BITMAP_WORDS(size). */
void bitmap_init(struct bitmap *bitmap, uint32_t *words, uint32_t size, bool in_use);

static inline bool bitmap_in_use(const struct bitmap *bitmap, uint32_t index)
{
    return bitmap->words[index / 32] >> (index % 32) & 1;
}

/* These two return BITMAP_NONE when nothing fits. A run starts at a multiple of `alignment`. */
uint32_t bitmap_take(struct bitmap *bitmap);
uint32_t bitmap_take_run(struct bitmap *bitmap, uint32_t count, uint32_t alignment);

/* `index` must be in use. */
void bitmap_release(struct bitmap *bitmap, uint32_t index);

/* Sets the state of [first, first + count), whatever it was. */
void bitmap_mark(struct bitmap *bitmap, uint32_t first, uint32_t count, bool in_use);
