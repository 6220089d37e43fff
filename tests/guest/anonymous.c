/* brk, and mmap without a file: private, shared and copy-on-write. */
#include "tests/guest/common/pages.h"

static char data_pages[PAGES(2)] __attribute__((aligned(PAGE_SIZE))) = {1};
static char bss_pages[PAGES(2)] __attribute__((aligned(PAGE_SIZE)));

static char *aligned_heap(size_t count)
{
    OK(brk((void *)ROUND_UP((uintptr_t)sbrk(0), PAGE_SIZE)));
    return (char *)OK(sbrk((intptr_t)PAGES(count)));
}

TEST(the_heap_grows_and_shrinks)
{
    char *heap = aligned_heap(6);

    CHECK_ZEROS(heap, PAGES(6));
    fill_pages(heap, 6, 1);
    push_out(heap, 6);
    CHECK_KILLS(SIGSEGV, BYTE_AT(heap + PAGES(6)));
    OK(brk(heap + PAGES(2) + 1));
    CHECK_EQUAL(sbrk(0), heap + PAGES(2) + 1);
    CHECK_PAGES(heap, 3, 1);
    CHECK_KILLS(SIGSEGV, BYTE_AT(heap + PAGES(3)));
    OK(brk(heap));
    CHECK_KILLS(SIGSEGV, BYTE_AT(heap));
    OK(brk(heap + PAGES(6)));
    CHECK_ZEROS(heap, PAGES(6));
}

TEST(the_heap_stops_at_obstacles)
{
    char *heap = aligned_heap(1), *obstacle = heap + PAGES(8);

    OK(mmap(obstacle, PAGE_SIZE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    fill_pages(obstacle, 1, 1);
    CHECK_ERROR(brk(obstacle + 1), ENOMEM);
    CHECK_ERROR(brk(obstacle + PAGES(5)), ENOMEM);
    CHECK_ERROR(brk((void *)PAGE_SIZE), ENOMEM);
    CHECK_ERROR(brk((void *)UINTPTR_MAX - 1), ENOMEM);
    CHECK_EQUAL(sbrk(0), heap + PAGE_SIZE);
    CHECK_PAGES(obstacle, 1, 1);
}

TEST(pages_start_as_zeros_and_survive_eviction)
{
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        char *pages = map_anonymous(12, flags);
        CHECK_EQUAL((uintptr_t)pages % PAGE_SIZE, 0);
        CHECK_ZEROS(pages, PAGES(3));
        for (uint32_t seed = 100; seed <= 200; seed += 100) {
            fill_pages(pages, 12, seed);
            push_out(pages, 12);
            CHECK_PAGES(pages, 12, seed);
            push_out(pages, 12); /* clean this time */
            CHECK_PAGES(pages, 12, seed);
        }
    }
}

static void change_own_copy(char *pages)
{
    CHECK_PAGES(pages, 2, 10);
    fill_pages(pages, 1, 20);
    push_out(pages, 2);
    CHECK_PAGES(pages, 1, 20);
    CHECK_PAGES(pages + PAGES(1), 1, 11);
}

TEST(a_child_changes_only_its_own_copy)
{
    char stack_pages[PAGES(2)] __attribute__((aligned(PAGE_SIZE)));
    char *kinds[] = {data_pages, bss_pages, stack_pages, aligned_heap(2),
                     map_anonymous(2, MAP_PRIVATE)};

    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        fill_pages(kinds[i], 2, 10);
        IN_CHILD(change_own_copy(kinds[i]));
        CHECK_PAGES(kinds[i], 2, 10);
        push_out(kinds[i], 2);
        IN_CHILD(change_own_copy(kinds[i]));
        CHECK_PAGES(kinds[i], 2, 10);
    }
}

/* The parent has just written, so a stale TLB entry would let it write to the shared frame. */
TEST(a_parent_changes_only_its_own_copy)
{
    char *pages = map_anonymous(2, MAP_PRIVATE), *go = map_anonymous(1, MAP_SHARED);

    fill_pages(pages, 1, 1);
    pid_t child = CHILD(wait_until_set(go); CHECK_PAGES(pages, 1, 1);
                        CHECK_ZEROS(pages + PAGES(1), PAGE_SIZE));
    fill_pages(pages, 2, 50);
    *go = 1;
    CHECK_PASSES(child);
    CHECK_PAGES(pages, 2, 50);
}

/* After the child has gone the page has one owner again, and an old copy on swap. */
TEST(the_last_owner_of_a_swapped_page_may_change_it)
{
    char *pages = map_anonymous(2, MAP_PRIVATE);

    fill_pages(pages, 2, 1);
    push_out(pages, 2);
    CHECK_PAGES(pages, 2, 1);
    IN_CHILD(CHECK_PAGES(pages, 2, 1));
    fill_pages(pages, 2, 50);
    push_out(pages, 2);
    CHECK_PAGES(pages, 2, 50);
}

/* Only the parent's PTE said dirty, and the parent has unmapped the page. */
TEST(a_page_stays_dirty_when_its_writer_leaves)
{
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        char *page = map_anonymous(1, flags), *go = map_anonymous(1, MAP_SHARED);
        fill_pages(page, 1, 1);
        push_out(page, 1);
        fill_pages(page, 1, 2);
        pid_t child = CHILD(wait_until_set(go); push_out(page, 1); CHECK_PAGES(page, 1, 2));
        OK(munmap(page, PAGE_SIZE));
        *go = 1;
        CHECK_PASSES(child);
    }
}

#define GENERATIONS 6

static void descend(char *pages, uint32_t generation)
{
    fill_pages(pages + PAGES(generation), 1, 100 + generation);
    if (generation + 1 < GENERATIONS)
        IN_CHILD(descend(pages, generation + 1));
    CHECK_PAGES(pages, generation + 1, 100);
    CHECK_PAGES(pages + PAGES(generation + 1), GENERATIONS - generation - 1, generation + 1);
}

TEST(each_generation_sees_its_ancestors_writes_only)
{
    char *pages = map_anonymous(GENERATIONS, MAP_PRIVATE);

    fill_pages(pages, GENERATIONS, 0);
    descend(pages, 0);
}

TEST(shared_pages_stay_shared)
{
    char *pages = map_anonymous(6, MAP_SHARED);

    /* At the fork two are on swap, two resident and two untouched. */
    fill_pages(pages, 2, 1);
    push_out(pages, 2);
    fill_pages(pages + PAGES(2), 2, 3);
    IN_CHILD(CHECK_PAGES(pages, 4, 1); fill_pages(pages, 6, 100); push_out(pages, 6));
    CHECK_PAGES(pages, 6, 100);
    IN_CHILD(IN_CHILD(fill_pages(pages, 6, 200)));
    push_out(pages, 6);
    CHECK_PAGES(pages, 6, 200);
}

TEST(parts_of_a_shared_region_stay_shared)
{
    char *pages = map_anonymous(5, MAP_SHARED);

    IN_CHILD(OK(munmap(pages, PAGES(1))); OK(mprotect(pages + PAGES(2), PAGES(1), PROT_NONE));
             fill_pages(pages + PAGES(3), 2, 3));
    CHECK_ZEROS(pages, PAGES(3));
    OK(munmap(pages + PAGES(1), PAGES(1)));
    CHECK_PAGES(pages + PAGES(3), 2, 3);
}

TEST(neighbouring_shared_regions_stay_apart)
{
    char *pages = find_hole(2);

    for (int i = 0; i < 2; i++)
        OK(mmap(pages + PAGES(i), PAGE_SIZE, READ_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED, -1,
                0));
    IN_CHILD(fill_pages(pages, 2, 1));
    CHECK_PAGES(pages, 2, 1);
}

TEST(dontneed_forgets_private_pages_only)
{
    char *private = map_anonymous(4, MAP_PRIVATE), *shared = map_anonymous(2, MAP_SHARED);

    fill_pages(private, 4, 1);
    fill_pages(shared, 2, 10);
    push_out(private, 2);
    IN_CHILD(OK(madvise(private, PAGES(4), MADV_DONTNEED)); CHECK_ZEROS(private, PAGES(4)));
    CHECK_PAGES(private + PAGES(2), 2, 3);
    OK(madvise(private + PAGES(1), PAGES(2), MADV_DONTNEED));
    OK(madvise(shared, PAGES(2), MADV_DONTNEED));
    CHECK_PAGES(private, 1, 1);
    CHECK_ZEROS(private + PAGES(1), PAGES(2));
    CHECK_PAGES(private + PAGES(3), 1, 4);
    CHECK_PAGES(shared, 2, 10);
}

TEST(other_advice_changes_no_byte)
{
    static const int advice[] = {MADV_NORMAL, MADV_RANDOM, MADV_SEQUENTIAL, MADV_PAGEOUT,
                                 MADV_WILLNEED};
    char *pages = map_anonymous(20, MAP_PRIVATE | MAP_POPULATE);

    fill_pages(pages, 19, 1);
    for (size_t i = 0; i < COUNT_OF(advice); i++)
        OK(madvise(pages + PAGES(1), PAGES(19), advice[i]));
    CHECK_PAGES(pages, 19, 1);
    CHECK_ZEROS(pages + PAGES(19), PAGE_SIZE);
}
