/* New memory is zero, whatever its frame, slot or file block held before. */
#include "tests/guest/common/pages.h"

#define COUNT 24

static char bss[PAGES(8) + 123];

/* Leaves patterns behind in frames, on swap and in the file store. */
static void soil(void)
{
    char *pages = map_anonymous(COUNT, MAP_PRIVATE);

    fill_pages(pages, COUNT, 1);
    push_out(pages, COUNT / 2);
    fill_pages(map_anonymous(COUNT, MAP_SHARED), COUNT, 1);
    create_file(COUNT, 1);
}

TEST(after_another_process)
{
    IN_CHILD(soil());
    CHECK_ZEROS(map_anonymous(COUNT, MAP_PRIVATE), PAGES(COUNT));
    IN_CHILD(soil());
    CHECK_ZEROS(map_anonymous(COUNT, MAP_SHARED), PAGES(COUNT));
    CHECK_ZEROS((char *)OK(sbrk(PAGES(4))), PAGES(4));
    CHECK_ZEROS(alloca(MIB), PAGES(4));
}

TEST(at_the_same_address)
{
    char *pages = map_anonymous(4, MAP_PRIVATE);

    fill_pages(pages, 4, 1);
    push_out(pages, 2);
    OK(munmap(pages, PAGES(4)));
    OK(mmap(pages, PAGES(4), READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    CHECK_ZEROS(pages, PAGES(4));
}

TEST(a_zero_page_that_was_only_read_is_zero_again)
{
    char *pages = map_anonymous(4, MAP_PRIVATE);

    CHECK_ZEROS(pages, PAGES(4));
    push_out(pages, 4);
    soil();
    CHECK_ZEROS(pages, PAGES(4));
}

TEST(in_a_new_file)
{
    IN_CHILD(soil());
    int fd = create_file(0, 0);
    CHECK_EQUAL(write(fd, "x", 1), 1);
    CHECK_ZEROS(map_file(fd, 0, 1, MAP_SHARED) + 1, PAGE_SIZE - 1);
    OK(ftruncate(fd, PAGES(8)));
    CHECK_ZEROS(map_file(fd, 0, 8, MAP_PRIVATE) + 1, PAGES(8) - 1);
}

/* In the boot archive, the next file's header follows. */
TEST(after_the_end_of_a_program_file)
{
    int fd = OK(open(check_argv[0], O_RDONLY));
    size_t size = (size_t)OK(lseek(fd, 0, SEEK_END));
    char *last = map_file(fd, size / PAGE_SIZE, 1, MAP_PRIVATE);

    if (size % PAGE_SIZE)
        CHECK_ZEROS(last + size % PAGE_SIZE, PAGE_SIZE - size % PAGE_SIZE);
}

NAMED_TEST(after_exec)
{
    CHECK_ZEROS(bss, sizeof bss);
    CHECK_ZEROS((char *)OK(sbrk(PAGES(2))), PAGES(2));
    CHECK_ZEROS(alloca(PAGES(8)), PAGES(4));
}

TEST(in_the_next_program)
{
    memset(bss, 1, sizeof bss);
    memset((char *)OK(sbrk(PAGES(2))), 1, PAGES(2));
    fill_pages(alloca(PAGES(12)), 12, 1);
    check_execute("after_exec");
}
