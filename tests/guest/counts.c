/* Exactly which accesses fault and what is written. Needs a pool so large that nothing competes. */
#include "tests/guest/common/pages.h"

#define COUNT 16

static const char constants[PAGES(COUNT)] __attribute__((aligned(PAGE_SIZE))) = {1};
static char data[PAGES(COUNT)] __attribute__((aligned(PAGE_SIZE))) = {1};
static char bss[PAGES(COUNT)] __attribute__((aligned(PAGE_SIZE)));

/* Checks by how much the statements raise one field of struct pagelab_stats. */
#define CHECK_RISE(field, expected, ...)                                                           \
    do {                                                                                           \
        uint32_t before = read_stats().field;                                                      \
        __VA_ARGS__;                                                                               \
        check_equal(HERE, "the rise in " #field, (long)(read_stats().field - before), expected);   \
    } while (0)

static void read_pages(const char *pages, size_t count)
{
    for (size_t i = 0; i < count; i++)
        BYTE_AT(pages + PAGES(i));
}

/* Brings in all code and some stack, so that only the pages under test fault afterwards. */
static void warm_up(void)
{
    extern char etext[];

    for (const char *page = (char *)0x08048000; page < etext; page += PAGE_SIZE)
        if (page < constants || page >= constants + sizeof constants)
            BYTE_AT(page);
    fill_pages(alloca(PAGES(3)), 3, 0);
    errno = 0;
}

TEST(each_page_faults_once_on_first_touch)
{
    char *heap = (char *)OK(sbrk(PAGES(COUNT))), *stack = alloca(PAGES(2 * COUNT));
    char *anonymous = map_anonymous(COUNT, MAP_PRIVATE);
    char *file = map_file(create_file(COUNT, 0), 0, COUNT, MAP_PRIVATE);
    const char *pages[REGION_KINDS] = {constants,        data,      bss, heap,
                                       stack + PAGES(2), anonymous, file};

    warm_up();
    for (int kind = 0; kind < REGION_KINDS; kind++) {
        char *start = (char *)ROUND_DOWN((uintptr_t)pages[kind], PAGE_SIZE);
        if (kind != REGION_TEXT && kind != REGION_DATA) /* other processes may have those in */
            CHECK_EQUAL(count_resident(start, COUNT), 0);
        CHECK_RISE(regions[kind].faults, COUNT, read_pages(start, COUNT));
        CHECK_RISE(traps, 0, read_pages(start, COUNT));
        CHECK_EQUAL(count_resident(start, COUNT), COUNT);
    }
}

TEST(mincore_names_the_pages)
{
    char *pages = map_anonymous(4, MAP_PRIVATE);
    unsigned char vector[5] = {9, 9, 9, 9, 9};

    BYTE_AT(pages + PAGES(1)) = BYTE_AT(pages + PAGES(3)) = BYTE_AT(pages) = 1;
    push_out(pages, 1);
    OK(mincore(pages, PAGES(3) + 1, vector));
    CHECK(memcmp(vector, (char[]){0, 1, 0, 1, 9}, sizeof vector) == 0);
}

TEST(only_dirty_pages_go_to_swap)
{
    char *pages = map_anonymous(COUNT, MAP_PRIVATE);

    warm_up();
    read_pages(pages, COUNT);
    CHECK_RISE(system.writebacks, 0, push_out(pages, COUNT));
    CHECK_RISE(self.swap_ins, 0, fill_pages(pages, COUNT, 1));
    CHECK_RISE(free_slots, -COUNT, push_out(pages, COUNT));
    CHECK_RISE(self.swap_ins, COUNT, CHECK_PAGES(pages, COUNT, 1));
    fill_pages(pages, 3, 1);
    CHECK_RISE(system.writebacks, 3, push_out(pages, COUNT));
    CHECK_PAGES(pages, COUNT, 1);
    CHECK_RISE(system.evictions, COUNT, push_out(pages, COUNT));
    CHECK_RISE(free_slots, COUNT, OK(munmap(pages, PAGES(COUNT))));
}

TEST(only_dirty_pages_go_back_to_their_file)
{
    int fd = create_file(COUNT, 0);
    char *pages = map_file(fd, 0, COUNT, MAP_SHARED);

    CHECK_PAGES(pages, COUNT, 0);
    fill_pages(pages + PAGES(4), 3, 50);
    CHECK_RISE(system.writebacks, 3, OK(msync(pages, PAGES(COUNT), MS_SYNC)));
    CHECK_RISE(system.writebacks, 0, OK(msync(pages, PAGES(COUNT), MS_SYNC)));
    fill_pages(pages + PAGES(4), 2, 60);
    CHECK_RISE(system.writebacks, 2, push_out(pages, COUNT));
    fill_pages(pages, 1, 70);
    CHECK_RISE(free_slots, 0, push_out(pages, COUNT));
    CHECK_FILE(fd, 4, 2, 60);
    CHECK_FILE(fd, 6, 1, 52);
}

static void read_then_write(char *pages)
{
    warm_up();
    CHECK_RISE(free_frames, 0, CHECK_PAGES(pages, 4 * COUNT, 1));
    CHECK_RISE(free_frames, -5, fill_pages(pages, 5, 100));
}

TEST(fork_copies_a_page_only_when_it_is_written)
{
    char *pages = map_anonymous(4 * COUNT, MAP_PRIVATE);

    warm_up();
    fill_pages(pages, 4 * COUNT, 1);
    uint32_t free_frames = read_stats().free_frames;
    IN_CHILD(CHECK_RANGE(free_frames - read_stats().free_frames, 0, 4); read_then_write(pages));
    warm_up();
    CHECK_RISE(free_frames, 0, fill_pages(pages, 4 * COUNT, 200)); /* the only owner again */
}

TEST(a_shared_page_is_read_from_swap_once_for_all)
{
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        char *pages = map_anonymous(COUNT, flags);
        fill_pages(pages, COUNT, 1);
        push_out(pages, COUNT);
        CHECK_RISE(system.swap_ins, COUNT, IN_CHILD(CHECK_PAGES(pages, COUNT, 1));
                   CHECK_PAGES(pages, COUNT, 1));
    }
}

NAMED_TEST(after_exec_text_is_there_already)
{
    warm_up();
    CHECK_RISE(free_frames, 0, read_pages(constants, COUNT));
}

TEST(processes_of_one_program_share_its_text)
{
    read_pages(constants, COUNT);
    IN_CHILD(check_execute("after_exec_text_is_there_already"));
}

TEST(locking_vacates_a_frame_of_the_pool)
{
    char *pages = map_anonymous(COUNT, MAP_PRIVATE);

    warm_up();
    fill_pages(pages, COUNT / 2, 1);
    CHECK_RISE(free_frames, COUNT / 2, OK(mlock(pages, PAGES(COUNT))));
    CHECK_RISE(self.faults, 0, fill_pages(pages, COUNT, 1));
    CHECK_RISE(free_frames, 0, OK(munmap(pages, PAGES(COUNT))));
}

TEST(page_tables_come_with_the_first_touch)
{
    char *pages = NULL;

    CHECK_RISE(page_tables, 0, pages = map_anonymous(4096, MAP_PRIVATE));
    CHECK_RISE(page_tables, 2, BYTE_AT(pages + 4 * MIB) = BYTE_AT(pages + 8 * MIB) = 1);
}
