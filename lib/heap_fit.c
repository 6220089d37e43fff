/*
 * First-, next-, best- and worst-fit. All four keep one list of holes in address order, cut a
 * request from the low end of a hole, and merge a freed block with the holes beside it. They
 * differ only in which hole they choose.
 *
 * A block is exactly as large as was asked, so nothing is wasted inside it. The waste is outside:
 * holes that add up to enough, none of which is enough. A search costs a step for each hole.
 */
#include "lib/heap_block.h"
#include "lib/string.h"

static bool fits(struct heap *heap, const struct block *hole, uint32_t units)
{
    heap->search_steps++;
    return hole->units >= units;
}

/* The lowest hole that is large enough. Splinters gather at the front, and each search sees them.
 */
static struct block *first_fit(struct heap *heap, uint32_t units)
{
    list_for_each(hole, &heap->holes, struct block, link)
        if (fits(heap, hole, units))
            return hole;
    return NULL;
}

/* The same, but going round from where the last search ended. */
static struct block *next_fit(struct heap *heap, uint32_t units)
{
    struct list *node = heap->rover;

    do {
        struct block *hole = list_at(&heap->holes, node, struct block, link);
        if (hole && fits(heap, hole, units)) {
            heap->rover = node;
            return hole;
        }
        node = node->next;
    } while (node != heap->rover);
    return NULL;
}

/* The smallest hole that is large enough. It saves the large holes, and leaves the tiniest. */
static struct block *best_fit(struct heap *heap, uint32_t units)
{
    struct block *best = NULL;

    list_for_each(hole, &heap->holes, struct block, link) {
        if (fits(heap, hole, units) && (!best || hole->units < best->units))
            best = hole;
        if (hole->units == units)
            break;
    }
    return best;
}

/* The largest hole, in the hope that what is left of it is still of use. */
static struct block *worst_fit(struct heap *heap, uint32_t units)
{
    struct block *worst = NULL;

    list_for_each(hole, &heap->holes, struct block, link)
        if (fits(heap, hole, units) && (!worst || hole->units > worst->units))
            worst = hole;
    return worst;
}

static struct block *block_after(struct heap *heap, struct block *block)
{
    struct block *after = block + block->units;

    return after < heap->blocks + heap->units ? after : NULL;
}

static struct block *hole_before(struct block *block)
{
    struct block *before = block - block->units_before;

    return before != block && before->is_hole ? before : NULL;
}

/* A size is written twice: in the block, and in the one after, which needs it to look back. */
static void set_size(struct heap *heap, struct block *block, uint32_t units)
{
    block->units = units;

    struct block *after = block_after(heap, block);
    if (after)
        after->units_before = units;
}

/* If the rover stands on the hole, it moves to `heir`. */
static void unlink_hole(struct heap *heap, struct block *hole, struct list *heir)
{
    if (heap->rover == &hole->link)
        heap->rover = heir;
    list_remove(&hole->link);
}

/* Turns the first `units` of a hole into a block. The rest takes the hole's place in the list. */
static void cut(struct heap *heap, struct block *hole, uint32_t units)
{
    if (hole->units > units) {
        struct block *rest = hole + units;
        rest->is_hole = true;
        set_size(heap, rest, hole->units - units);
        set_size(heap, hole, units);
        list_insert_before(hole->link.next, &rest->link);
    }
    unlink_hole(heap, hole, hole->link.next);
    hole->is_hole = false;
}

/*
 * The list node of the first hole above `block`. Going up through the blocks finds it soon when
 * holes are many, and going down the list when they are few, so take a step of each in turn.
 */
static struct list *hole_above(struct heap *heap, struct block *block)
{
    struct list *node = &heap->holes;

    for (struct block *up = block_after(heap, block); up; up = block_after(heap, up)) {
        if (up->is_hole)
            return &up->link;
        struct block *down = list_at(&heap->holes, node->prev, struct block, link);
        if (!down || down < block)
            return node;
        node = node->prev;
    }
    return &heap->holes;
}

void fit_init(struct heap *heap)
{
    heap->blocks[0] = (struct block){.units = heap->units, .is_hole = true};
    list_init(&heap->holes);
    list_append(&heap->holes, &heap->blocks[0].link);
    heap->rover = &heap->holes;
}

struct block *fit_take(struct heap *heap, uint32_t units)
{
    static struct block *(*const search[])(struct heap *, uint32_t) = {
        [FIRST_FIT] = first_fit,
        [NEXT_FIT] = next_fit,
        [BEST_FIT] = best_fit,
        [WORST_FIT] = worst_fit,
    };
    struct block *hole = search[heap->placement](heap, units);

    if (hole)
        cut(heap, hole, units);
    return hole;
}

void fit_release(struct heap *heap, struct block *block)
{
    struct block *before = hole_before(block), *after = block_after(heap, block);

    block->is_hole = true;
    if (before) {
        set_size(heap, before, before->units + block->units);
        block = before;
    } else {
        list_insert_before(hole_above(heap, block), &block->link);
    }
    if (after && after->is_hole) {
        unlink_hole(heap, after, &block->link);
        set_size(heap, block, block->units + after->units);
    }
}

struct block *fit_slide(struct heap *heap, struct block *block)
{
    struct block *hole = hole_before(block);
    uint32_t units = block->units;

    if (!hole)
        return block;
    /* Releasing writes only headers. Cutting writes one where the contents may be: move first. */
    fit_release(heap, block);
    memmove(hole + 1, block + 1, (units - 1) * HEAP_UNIT);
    cut(heap, hole, units);
    return hole;
}
