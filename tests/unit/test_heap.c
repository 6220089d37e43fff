#include "lib/heap.h"
#include "lib/random.h"
#include "tests/unit/unit.h"

#define UNITS  4096u
#define BLOCKS 96

static void *memory;

/* The memory is dirty, and ends where the heap does. */
static struct heap *create(uint32_t units, enum placement placement)
{
    size_t size = heap_size_for(units);

    free(memory);
    assert_int_equal(posix_memalign(&memory, PAGE_SIZE, size), 0);
    return heap_create(memset(memory, 0xFF, size), size, placement);
}

static unsigned count_extents(const struct heap *heap, bool holes)
{
    unsigned count = 0;

    for (struct heap_extent extent = {0}; heap_walk(heap, &extent);)
        count += extent.hole == holes;
    return count;
}

/* The extents tile the heap, and no two holes are left that should have merged. */
static void assert_sound(const struct heap *heap, enum placement placement, uint32_t units)
{
    struct heap_extent extent = {0}, previous = {0};

    for (; heap_walk(heap, &extent); previous = extent) {
        bool may_merge = true;
        assert_true(extent.units > 0);
        if (placement == BUDDY) {
            assert_int_equal(extent.units & (extent.units - 1), 0);
            assert_int_equal(extent.start % extent.units, 0);
            may_merge = previous.units == extent.units && (extent.start & extent.units);
        }
        assert_false(previous.hole && extent.hole && may_merge);
    }
    assert_int_equal(extent.start + extent.units, units);
}

/* The hole that the definition picks, by a walk that uses none of the allocator's lists. */
static struct heap_extent defined_choice(const struct heap *heap, enum placement placement,
                                         uint32_t units)
{
    struct heap_extent chosen = {.start = HEAP_NO_ROOM};

    for (struct heap_extent extent = {0}; heap_walk(heap, &extent);)
        if (extent.hole && extent.units >= units &&
            (!chosen.hole || (placement == BEST_FIT && extent.units < chosen.units) ||
             (placement == WORST_FIT && extent.units > chosen.units)))
            chosen = extent;
    return chosen;
}

struct live {
    unsigned char *bytes;
    size_t size;
};

static void check_and_free(struct heap *heap, struct live *block, int stamp)
{
    size_t intact = 0;

    while (intact < block->size && block->bytes[intact] == stamp)
        intact++;
    assert_int_equal(intact, block->size);
    heap_free(heap, block->bytes);
    *block = (struct live){0};
}

static void allocate_and_stamp(struct heap *heap, enum placement placement, struct live *block,
                               size_t size, int stamp)
{
    struct heap_extent expected =
        defined_choice(heap, placement, (uint32_t)(1 + (size + HEAP_UNIT - 1) / HEAP_UNIT));

    block->bytes = heap_alloc(heap, size);
    assert_int_equal(block->bytes != NULL, expected.hole);
    if (!block->bytes)
        return;
    if (placement != NEXT_FIT && placement != BUDDY)
        assert_ptr_equal(block->bytes, expected.contents);
    assert_int_equal((uintptr_t)block->bytes % HEAP_ALIGNMENT, 0);
    block->size = heap_block_size(heap, block->bytes);
    assert_true(block->size >= size);
    memset(block->bytes, stamp, block->size);
}

static void slide(struct heap *heap, struct live *block)
{
    struct heap_extent extent = {0};

    while (heap_walk(heap, &extent) && extent.contents != block->bytes)
        continue;
    block->bytes -= (extent.start - heap_slide(heap, extent.start)) * HEAP_UNIT;
}

/* Every byte of every block is stamped, so blocks that overlap each other or a header show. */
static void exercise(enum placement placement, uint32_t units, uint32_t seed)
{
    struct heap *heap = create(units, placement);
    struct live blocks[BLOCKS] = {0};
    struct random random;

    random_seed(&random, seed);
    for (int step = 0; step < 1500; step++) {
        int i = (int)random_below(&random, BLOCKS);
        size_t size = random_below(&random, 8u << random_below(&random, 13));
        if (!blocks[i].bytes)
            allocate_and_stamp(heap, placement, &blocks[i], size, i);
        else if (size % 4 == 0)
            slide(heap, &blocks[i]);
        else
            check_and_free(heap, &blocks[i], i);
        assert_sound(heap, placement, units);
    }
    for (int i = 0; i < BLOCKS; i++)
        check_and_free(heap, &blocks[i], i);
    assert_int_equal(count_extents(heap, false), 0);
    assert_int_equal(count_extents(heap, true), placement == BUDDY ? __builtin_popcount(units) : 1);
}

TEST(random_use_never_overlaps_and_coalesces_back)
{
    for (enum placement placement = 0; placement < PLACEMENTS; placement++)
        for (uint32_t seed = 0; seed < 8; seed++)
            exercise(placement, seed % 2 ? UNITS : UNITS - 397 * seed - 1, seed);
}

/* Holes of 100, 500, 200, 300 and 600 that start at 0, 101, 602, 803 and 1104. */
static struct heap *textbook_holes(enum placement placement)
{
    static const uint32_t holes[] = {100, 500, 200, 300, 600};
    struct heap *heap = create(1705, placement);
    uint32_t starts[COUNT_OF(holes)];

    for (size_t i = 0; i < COUNT_OF(holes); i++) {
        starts[i] = heap_take(heap, holes[i]);
        heap_take(heap, 1);
    }
    for (size_t i = 0; i < COUNT_OF(holes); i++)
        heap_release(heap, starts[i]);
    return heap;
}

TEST(the_textbook_exercise)
{
    static const uint32_t requests[] = {212, 417, 112, 426};
    static const uint32_t starts[][4] = {
        [FIRST_FIT] = {101, 1104, 313, HEAP_NO_ROOM},
        [NEXT_FIT] = {101, 1104, 1521, HEAP_NO_ROOM},
        [BEST_FIT] = {803, 101, 602, 1104},
        [WORST_FIT] = {1104, 101, 1316, HEAP_NO_ROOM},
    };
    static const uint32_t steps[] = {2 + 5 + 2 + 5, 2 + 4 + 1 + 5, 20, 20};

    for (enum placement placement = 0; placement < BUDDY; placement++) {
        struct heap *heap = textbook_holes(placement);
        uint32_t before = heap_search_steps(heap);
        for (size_t i = 0; i < COUNT_OF(requests); i++)
            assert_int_equal(heap_take(heap, requests[i]), starts[placement][i]);
        assert_int_equal(heap_search_steps(heap) - before, steps[placement]);
    }
}

TEST(next_fit_goes_round)
{
    struct heap *heap = textbook_holes(NEXT_FIT);

    assert_int_equal(heap_take(heap, 550), 1104);
    assert_int_equal(heap_take(heap, 60), 0);
    assert_int_equal(heap_take(heap, 500), 101);
    assert_int_equal(heap_take(heap, 1), 602);
}

TEST(buddy_rounds_up_and_merges_only_buddies)
{
    struct heap *heap = create(1024, BUDDY);

    assert_int_equal(heap_take(heap, 100), 0);
    assert_int_equal(heap_take(heap, 240), 256);
    assert_int_equal(heap_take(heap, 64), 128);
    assert_int_equal(heap_take(heap, 256), 512);
    heap_release(heap, 256);
    heap_release(heap, 512);
    assert_int_equal(heap_take(heap, 513), HEAP_NO_ROOM);
    assert_int_equal(heap_take(heap, 257), 512);
}

TEST(refuses_impossible_sizes)
{
    for (enum placement placement = 0; placement < PLACEMENTS; placement++) {
        struct heap *heap = create(64, placement);
        assert_null(heap_alloc(heap, SIZE_MAX));
        assert_null(heap_alloc(heap, 63 * HEAP_UNIT + 1));
        assert_int_equal(heap_take(heap, 0), HEAP_NO_ROOM);
        assert_int_equal(heap_take(heap, UINT32_MAX), HEAP_NO_ROOM);
        assert_non_null(heap_alloc(heap, 63 * HEAP_UNIT));
        assert_null(heap_alloc(heap, 0));
        assert_null(heap_create(memory, heap_size_for(1) - 1, placement));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_use_never_overlaps_and_coalesces_back),
        cmocka_unit_test(the_textbook_exercise),
        cmocka_unit_test(next_fit_goes_round),
        cmocka_unit_test(buddy_rounds_up_and_merges_only_buddies),
        cmocka_unit_test(refuses_impossible_sizes),
    };

    return cmocka_run_group_tests_name("heap", tests, NULL, NULL);
}
