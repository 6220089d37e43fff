#include "lib/heap.h"

#include "lib/heap_block.h"

size_t heap_size_for(uint32_t units)
{
    return sizeof(struct heap) + units * HEAP_UNIT;
}

struct heap *heap_create(void *memory, size_t size, enum placement placement)
{
    struct heap *heap = memory;

    if (size < heap_size_for(1))
        return NULL;
    heap->placement = placement;
    heap->units = (uint32_t)MIN((size - sizeof *heap) / HEAP_UNIT, INT32_MAX);
    heap->search_steps = 0;
    if (placement == BUDDY)
        buddy_init(heap);
    else
        fit_init(heap);
    return heap;
}

uint32_t heap_take(struct heap *heap, uint32_t units)
{
    if (units == 0 || units > heap->units)
        return HEAP_NO_ROOM;

    struct block *block =
        heap->placement == BUDDY ? buddy_take(heap, units) : fit_take(heap, units);
    return block ? (uint32_t)(block - heap->blocks) : HEAP_NO_ROOM;
}

void heap_release(struct heap *heap, uint32_t start)
{
    /* Going on would corrupt the lists, and the crash would come far from its cause. */
    if (start >= heap->units || heap->blocks[start].is_hole)
        __builtin_trap();

    if (heap->placement == BUDDY)
        buddy_release(heap, &heap->blocks[start]);
    else
        fit_release(heap, &heap->blocks[start]);
}

uint32_t heap_slide(struct heap *heap, uint32_t start)
{
    if (heap->placement == BUDDY)
        return start;
    return (uint32_t)(fit_slide(heap, &heap->blocks[start]) - heap->blocks);
}

void *heap_alloc(struct heap *heap, size_t size)
{
    if (size / HEAP_UNIT >= heap->units)
        return NULL;

    uint32_t start = heap_take(heap, 1 + (uint32_t)((size + HEAP_UNIT - 1) / HEAP_UNIT));
    return start == HEAP_NO_ROOM ? NULL : &heap->blocks[start + 1];
}

void heap_free(struct heap *heap, void *block)
{
    if (block)
        heap_release(heap, (uint32_t)((struct block *)block - 1 - heap->blocks));
}

size_t heap_block_size(const struct heap *heap UNUSED, const void *block)
{
    const struct block *header = (const struct block *)block - 1;

    return (header->units - 1u) * HEAP_UNIT;
}

bool heap_walk(const struct heap *heap, struct heap_extent *extent)
{
    uint32_t start = extent->start + extent->units;

    if (start >= heap->units)
        return false;
    const struct block *block = &heap->blocks[start];
    *extent = (struct heap_extent){start, block->units, block->is_hole, (void *)(block + 1)};
    return true;
}

uint32_t heap_search_steps(const struct heap *heap)
{
    return heap->search_steps;
}
