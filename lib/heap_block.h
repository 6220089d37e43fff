/* The records of a heap, shared by heap.c and the placement algorithms. */
#pragma once

#include "lib/heap.h"
#include "lib/list.h"

/* A header is exactly one unit, so `block + n` is the place n units further on. */
struct block {
    uint32_t units : 31; /* with this header */
    uint32_t is_hole : 1;
    uint32_t units_before; /* the fits: size of the block below, or 0 (Knuth's boundary tag) */
    struct list link;      /* only in a hole */
} __attribute__((aligned(HEAP_UNIT)));

_Static_assert(sizeof(struct block) == HEAP_UNIT, "a header must be one unit");

#define BUDDY_ORDERS 31

struct heap {
    enum placement placement;
    uint32_t units, search_steps;
    struct list holes;                  /* the fits: every hole, in address order */
    struct list *rover;                 /* next-fit: the place in `holes` where it left off */
    struct list by_order[BUDDY_ORDERS]; /* buddy: list k has the holes of 2^k units */
    struct block blocks[];
};

void fit_init(struct heap *heap);
struct block *fit_take(struct heap *heap, uint32_t units);
void fit_release(struct heap *heap, struct block *block);
struct block *fit_slide(struct heap *heap, struct block *block);

void buddy_init(struct heap *heap);
struct block *buddy_take(struct heap *heap, uint32_t units);
void buddy_release(struct heap *heap, struct block *block);
