#include "user/demos/placement/trial.h"

#include <stdlib.h>

#include "user/demos/common/demo.h"

#define NO_REQUEST UINT32_MAX

static struct heap_extent extent_at(const struct trial *trial, uint32_t start)
{
    struct heap_extent extent = {.start = start};

    return heap_walk(trial->heap, &extent) ? extent : (struct heap_extent){0};
}

/* A block's last word holds its request's number. A block of one unit is all header. */
static uint32_t *stamp_of(const struct trial *trial, uint32_t request)
{
    struct heap_extent block = extent_at(trial, trial->outcomes[request].start);
    char *end = (char *)block.contents + (block.units - 1) * HEAP_UNIT;

    return block.units > 1 ? (uint32_t *)end - 1 : NULL;
}

static bool place(struct trial *trial, uint32_t request)
{
    uint32_t units = trial->exercise->requests[request].units;
    uint32_t start = trial->outcomes[request].start = heap_take(trial->heap, units);

    if (start == HEAP_NO_ROOM)
        return false;
    struct heap_extent block = extent_at(trial, start);
    struct heap_extent after = extent_at(trial, start + block.units);
    trial->outcomes[request].hole = block.units + (after.hole ? after.units : 0);
    trial->asked += units;

    uint32_t *stamp = stamp_of(trial, request);
    if (stamp)
        *stamp = request;
    return true;
}

static void release(struct trial *trial, uint32_t request)
{
    if (trial->outcomes[request].start == HEAP_NO_ROOM)
        return;
    const uint32_t *stamp = stamp_of(trial, request);
    demo_require(!stamp || *stamp == request, "a block's contents changed");
    heap_release(trial->heap, trial->outcomes[request].start);
    trial->asked -= trial->exercise->requests[request].units;
}

/* Fills the memory from the bottom, and frees every other block. */
static void make_holes(struct trial *trial)
{
    const struct exercise *exercise = trial->exercise;
    uint32_t starts[MAX_HOLES], count = exercise->hole_count;

    for (uint32_t i = 0; i < count; i++) {
        starts[i] = heap_take(trial->heap, exercise->holes[i]);
        trial->asked += heap_take(trial->heap, 1) != HEAP_NO_ROOM;
    }
    for (uint32_t i = 0; i < count; i++)
        heap_release(trial->heap, starts[i]);
}

void trial_run(struct trial *trial, const struct exercise *exercise, enum placement placement)
{
    size_t size = heap_size_for(exercise->memory);

    *trial = (struct trial){
        .exercise = exercise,
        .placement = placement,
        .heap = heap_create(workload_map(size / PAGE_SIZE + 1), size, placement),
        .outcomes = calloc(exercise->request_count, sizeof *trial->outcomes),
    };
    demo_require(trial->outcomes, "allocating a table");
    make_holes(trial);

    uint32_t steps_before = heap_search_steps(trial->heap);
    for (uint32_t i = 0; i < exercise->step_count; i++)
        if (exercise->steps[i].frees)
            release(trial, exercise->steps[i].request);
        else
            trial->failed += !place(trial, exercise->steps[i].request);
    trial->search_steps = heap_search_steps(trial->heap) - steps_before;
}

struct usage trial_usage(const struct trial *trial)
{
    struct usage usage = {0};

    for (struct heap_extent extent = {0}; heap_walk(trial->heap, &extent);) {
        *(extent.hole ? &usage.free : &usage.used) += extent.units;
        usage.holes += extent.hole;
        if (extent.hole)
            usage.largest_hole = MAX(usage.largest_hole, extent.units);
    }
    return usage;
}

/* The blocks between given holes belong to no request. */
static uint32_t request_at(const struct trial *trial, uint32_t start)
{
    for (uint32_t i = trial->exercise->request_count; i-- > 0;)
        if (trial->outcomes[i].start == start && !trial->exercise->requests[i].freed)
            return i;
    return NO_REQUEST;
}

/* A block may move only because its owner finds it through `outcomes`, as if by a base register. */
uint32_t trial_compact(struct trial *trial)
{
    uint32_t moved = 0;

    for (struct heap_extent extent = {0}; heap_walk(trial->heap, &extent);) {
        if (extent.hole)
            continue;
        uint32_t request = request_at(trial, extent.start);
        if (request != NO_REQUEST && trial->exercise->requests[request].pinned)
            continue;

        uint32_t start = heap_slide(trial->heap, extent.start);
        moved += start != extent.start ? extent.units : 0;
        extent.start = start;
        if (request != NO_REQUEST)
            trial->outcomes[request].start = start;
    }
    return moved;
}

uint32_t trial_retry(struct trial *trial)
{
    uint32_t placed = 0;

    for (uint32_t i = 0; i < trial->exercise->request_count; i++)
        if (trial->outcomes[i].start == HEAP_NO_ROOM && !trial->exercise->requests[i].freed)
            placed += place(trial, i);
    return placed;
}

void trial_finish(struct trial *trial)
{
    const struct exercise *exercise = trial->exercise;

    for (uint32_t i = 0; i < exercise->request_count; i++)
        if (!exercise->requests[i].freed)
            release(trial, i);
    demo_require(trial_usage(trial).used == trial->asked, "a block was lost");
    for (uint32_t i = 1; i < exercise->hole_count; i++) { /* the blocks between given holes */
        struct heap_extent lowest = extent_at(trial, 0);
        heap_release(trial->heap, lowest.hole ? lowest.units : 0);
    }

    /* Under buddy, a memory whose size is no power of two was never one hole. */
    uint32_t whole = exercise->memory;
    while (trial->placement == BUDDY && (whole & (whole - 1)))
        whole &= whole - 1;
    demo_require(trial_usage(trial).largest_hole == whole, "the holes did not coalesce");
    free(trial->outcomes);
}
