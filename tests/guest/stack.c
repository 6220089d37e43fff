/* The stack grows on demand up to its limit, 8 MiB by default on both kernels, and no further. */
#include "tests/guest/common/pages.h"

#define LIMIT (8 * MIB)

static char *stack_pointer(void)
{
    return __builtin_frame_address(0);
}

/* Each level takes `bytes` of stack, writes both ends, and checks them on the way back. */
static void descend(size_t levels, size_t bytes, volatile size_t *depth)
{
    volatile size_t *frame = alloca(bytes), last = bytes / sizeof *frame - 1;

    frame[last] = frame[0] = levels;
    *depth += bytes;
    if (levels > 1)
        descend(levels - 1, bytes, depth);
    CHECK_EQUAL(frame[0], levels);
    CHECK_EQUAL(frame[last], levels);
}

TEST(deep_recursion_keeps_every_frame)
{
    size_t depth = 0;

    descend(2000, 200, &depth);
    CHECK_EQUAL(depth, 2000 * 200);
}

TEST(one_frame_may_skip_many_pages)
{
    char *bottom = alloca(6 * MIB);

    fill_pages(bottom, 2, 1);
    CHECK_ZEROS(bottom + 3 * MIB, PAGE_SIZE);
    IN_CHILD(CHECK_PAGES(bottom, 2, 1); descend(10, PAGE_SIZE, &(size_t){0}));
    CHECK_PAGES(bottom, 2, 1);
}

/* These write below ESP before they move it. QEMU 10 takes ENTER's size as signed. */
TEST(pusha_and_enter_grow_the_stack)
{
    uint32_t *edge = (uint32_t *)ROUND_DOWN((uintptr_t)stack_pointer() - MIB, PAGE_SIZE);

    __asm__ volatile("mov %%esp, %%esi; mov %0, %%esp; pusha;"
                     "sub $0x1fe0, %%esp; enter $0x7f00, $0; push %0; leave; mov %%esi, %%esp"
                     :
                     : "a"(edge)
                     : "esi", "memory", "cc");
    CHECK_EQUAL(edge[-1], edge);
    CHECK_EQUAL(edge[-(0x2000 + 4 + 0x7f00 + 4) / 4], edge);
}

TEST(endless_recursion_ends_at_the_limit)
{
    size_t *depth = (size_t *)map_anonymous(1, MAP_SHARED);

    CHECK_KILLS(SIGSEGV, descend(SIZE_MAX, 64 * KIB, depth));
    CHECK_RANGE(*depth, LIMIT - 256 * KIB, LIMIT);
    CHECK_KILLS(SIGSEGV, BYTE_AT(stack_pointer() - LIMIT - PAGE_SIZE) = 1);
}

TEST(mmap_leaves_the_stack_its_room_and_a_guard)
{
    char *floor = stack_pointer() - LIMIT - PAGE_SIZE;

    for (int i = 0; i < 4; i++)
        CHECK(map_anonymous(256, MAP_PRIVATE) + MIB < floor);
}

TEST(the_stack_does_not_run_into_a_mapping)
{
    char *below = (char *)ROUND_DOWN((uintptr_t)stack_pointer() - 2 * MIB, PAGE_SIZE);

    OK(mmap(below, PAGES(4), READ_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    fill_pages(below, 4, 1);
    CHECK_KILLS(SIGSEGV, descend(SIZE_MAX, 3000, &(size_t){0}));
    CHECK_PAGES(below, 4, 1);
}

/* With stack_limit=64. */
NAMED_TEST(the_limit_is_a_setting)
{
    size_t *depth = (size_t *)map_anonymous(1, MAP_SHARED);

    CHECK_KILLS(SIGSEGV, descend(SIZE_MAX, 2 * KIB, depth));
    CHECK_RANGE(*depth, 56 * KIB, 64 * KIB);
}
