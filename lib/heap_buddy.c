/*
 * The buddy system. Every block has 2^k units and starts at a multiple of its size. A request is
 * rounded up, and a larger hole is halved until it is just large enough:
 *
 *     |               16              |
 *     |       8       |       8       |      a request for 3 splits twice,
 *     |###4###|   4   |       8       |      and wastes 1 inside its block
 *
 * The two halves of a split are buddies. Their starts differ in one bit, so a freed block finds
 * the only hole that it may merge with by an exclusive or, without a search. The price is waste
 * inside blocks: a request for 2^k + 1 units loses nearly half.
 */
#include "lib/heap_block.h"

/* The least k for which 2^k >= units. */
static unsigned order_of(uint32_t units)
{
    return units == 1 ? 0 : 32 - (unsigned)__builtin_clz(units - 1);
}

static void add_hole(struct heap *heap, struct block *hole, unsigned order)
{
    hole->units = 1u << order;
    hole->is_hole = true;
    list_append(&heap->by_order[order], &hole->link);
}

/* A heap whose size is no power of two starts as one hole for each bit of it, largest first. */
void buddy_init(struct heap *heap)
{
    struct block *next = heap->blocks;

    for (unsigned order = BUDDY_ORDERS; order-- > 0;) {
        list_init(&heap->by_order[order]);
        if (heap->units & 1u << order) {
            add_hole(heap, next, order);
            next += next->units;
        }
    }
}

struct block *buddy_take(struct heap *heap, uint32_t units)
{
    unsigned wanted = order_of(units);

    for (unsigned order = wanted; 1u << order <= heap->units; order++) {
        struct block *block = list_first(&heap->by_order[order], struct block, link);
        heap->search_steps++;
        if (!block)
            continue;

        list_remove(&block->link);
        while (order > wanted) {
            order--;
            add_hole(heap, block + (1u << order), order);
        }
        block->units = 1u << wanted;
        block->is_hole = false;
        return block;
    }
    return NULL;
}

void buddy_release(struct heap *heap, struct block *block)
{
    uint32_t start = (uint32_t)(block - heap->blocks), units = block->units;

    block->is_hole = true;
    while ((start ^ units) + units <= heap->units) {
        struct block *buddy = &heap->blocks[start ^ units];
        if (!buddy->is_hole || buddy->units != units)
            break; /* in use, or split and partly in use */
        list_remove(&buddy->link);
        start &= ~units;
        units *= 2;
    }
    add_hole(heap, &heap->blocks[start], order_of(units));
}
