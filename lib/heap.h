/* A heap over one block of memory, on a selectable placement algorithm. */
#pragma once

#include "lib/base.h"

/* In the order of the setting `placement`. */
enum placement { FIRST_FIT, NEXT_FIT, BEST_FIT, WORST_FIT, BUDDY, PLACEMENTS };

#define HEAP_ALIGNMENT 16

struct heap;

/* Keeps its own records inside `memory`, which is page-aligned and need not be zeroed. */
struct heap *heap_create(void *memory, size_t size, enum placement placement);

void *heap_alloc(struct heap *heap, size_t size); /* NULL if no hole fits */
void heap_free(struct heap *heap, void *block);

/* How many bytes of `block` may be used: at least what was asked for. */
size_t heap_block_size(const struct heap *heap, const void *block);
