/*
 * A heap over one block of memory, on a selectable placement algorithm.
 *
 * The algorithms (heap_fit.c, heap_buddy.c) count in units of HEAP_UNIT bytes. A block is a run
 * of units, of which the first is its header:
 *
 *     | struct heap | H . . . . | H . . | H | H . . . . . . . . . . |
 *                   ^ unit 0      ^ heap_alloc returns the unit after the header
 *
 * The kernel asks for bytes. The `placement` program asks the same code for units, so that the
 * numbers of an exercise come out exactly, with no header to allow for.
 */
#pragma once

#include "lib/base.h"

/* In the order of the setting `placement`. */
enum placement { FIRST_FIT, NEXT_FIT, BEST_FIT, WORST_FIT, BUDDY, PLACEMENTS };

#define HEAP_ALIGNMENT 16
#define HEAP_UNIT      (4 * sizeof(void *))
#define HEAP_NO_ROOM   UINT32_MAX

struct heap;

/* Keeps its own records inside `memory`, which is page-aligned and need not be zeroed. */
struct heap *heap_create(void *memory, size_t size, enum placement placement);

void *heap_alloc(struct heap *heap, size_t size); /* NULL if no hole fits */
void heap_free(struct heap *heap, void *block);   /* ignores NULL; traps if `block` is free */

/* How many bytes of `block` may be used: at least what was asked for. */
size_t heap_block_size(const struct heap *heap, const void *block);

/* The rest is in units. */

/* The size to give heap_create for a heap of exactly `units`. */
size_t heap_size_for(uint32_t units);

/* Returns the start of a block of at least `units`, or HEAP_NO_ROOM. */
uint32_t heap_take(struct heap *heap, uint32_t units);
void heap_release(struct heap *heap, uint32_t start);

/*
 * Compaction's one step: moves a block and its contents down over the hole before it, and returns
 * its new start. It stays if there is no such hole, and under buddy, where a size fixes the places.
 */
uint32_t heap_slide(struct heap *heap, uint32_t start);

struct heap_extent {
    uint32_t start, units;
    bool hole;
    void *contents; /* what heap_alloc would return for this block */
};

/* Steps to the next block or hole in address order. Start with a zeroed extent. */
bool heap_walk(const struct heap *heap, struct heap_extent *extent);

/* How many holes (under buddy, lists of holes) all searches so far have looked at. */
uint32_t heap_search_steps(const struct heap *heap);
