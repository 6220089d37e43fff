/* Pointers in system calls: wild ones give EFAULT, and good ones work wherever their page is. */
#include "tests/guest/common/pages.h"

static char *page_with(int protection)
{
    char *page = map_anonymous(1, MAP_PRIVATE);

    BYTE_AT(page) = 0;
    OK(mprotect(page, PAGE_SIZE, protection));
    return page;
}

/* The end of a page that has a hole after it. */
static char *edge_of_memory(void)
{
    char *pages = map_anonymous(2, MAP_PRIVATE);

    OK(munmap(pages + PAGE_SIZE, PAGE_SIZE));
    return pages + PAGE_SIZE;
}

static void check_cannot_be_read(void *wild, int fd)
{
    char *program = check_argv[0];

    CHECK_ERROR(write(fd, wild, 16), EFAULT);
    CHECK_ERROR(write(STDOUT_FILENO, wild, 16), EFAULT);
    CHECK_ERROR(open(wild, O_RDONLY), EFAULT);
    CHECK_ERROR(unlink(wild), EFAULT);
    CHECK_ERROR(nanosleep(wild, NULL), EFAULT);
    CHECK_ERROR(execv(wild, check_argv), EFAULT);
    if (!wild)
        return;
    CHECK_ERROR(execv(program, wild), EFAULT);
    CHECK_ERROR(execv(program, (char *[]){program, wild, NULL}), EFAULT);
    CHECK_ERROR(execve(program, check_argv, wild), EFAULT);
    CHECK_ERROR(execve(program, check_argv, (char *[]){wild, NULL}), EFAULT);
}

static void check_cannot_be_written(void *wild, int fd)
{
    OK(lseek(fd, 0, SEEK_SET));
    CHECK_ERROR(read(fd, wild, 16), EFAULT);
    CHECK_ERROR(clock_gettime(CLOCK_MONOTONIC, wild), EFAULT);
    CHECK_ERROR(mincore((void *)ROUND_DOWN((uintptr_t)&fd, PAGE_SIZE), PAGE_SIZE, wild), EFAULT);
    if (wild)
        CHECK_ERROR(waitpid(CHILD(), wild, 0), EFAULT);
    if (on_pagelab())
        CHECK_ERROR(pagelab_stats(wild), EFAULT);
}

TEST(wild_pointers)
{
    int fd = create_file(1, 1);
    char *wild[] = {NULL,
                    (char *)1,
                    (char *)KERNEL_START,
                    (char *)KERNEL_START + MIB,
                    (char *)-2,
                    page_with(PROT_NONE),
                    find_hole(1)};

    for (size_t i = 0; i < COUNT_OF(wild); i++) {
        check_cannot_be_read(wild[i], create_file(0, 0));
        check_cannot_be_written(wild[i], fd);
    }
    CHECK_FILE(fd, 0, 1, 1);
}

TEST(the_kernel_respects_read_only_pages)
{
    char *page = page_with(PROT_READ), code = BYTE_AT(fill_pages);
    int fd = create_file(1, 1);

    check_cannot_be_written(page, fd);
    check_cannot_be_written(fill_pages, fd);
    CHECK_ZEROS(page, PAGE_SIZE);
    CHECK_EQUAL(BYTE_AT(fill_pages), code);
}

TEST(a_buffer_may_end_at_a_hole_but_not_cross_it)
{
    char *edge = edge_of_memory();
    int fd = create_file(2, 1);

    CHECK_EQUAL(read(fd, edge - PAGE_SIZE, PAGE_SIZE), PAGE_SIZE);
    CHECK_EQUAL(read(fd, edge, 0), 0);
    CHECK_ERROR(clock_gettime(CLOCK_MONOTONIC, (void *)(edge - 4)), EFAULT);
    CHECK_ERROR(nanosleep((void *)(edge - 4), NULL), EFAULT);

    OK(lseek(fd, 0, SEEK_SET));
    CHECK_EQUAL(read(fd, edge - PAGE_SIZE, PAGES(2)), PAGE_SIZE);
    CHECK_EQUAL(write(fd, edge - PAGE_SIZE, PAGES(2)), PAGE_SIZE);
    CHECK_EQUAL(lseek(fd, 0, SEEK_END), PAGES(2));
    CHECK_FILE(fd, 1, 1, 1);
}

TEST(a_string_may_end_at_a_hole_but_not_cross_it)
{
    char *edge = edge_of_memory();

    memcpy(edge - 5, "none", 5);
    CHECK_ERROR(open(edge - 5, O_RDONLY), ENOENT);
    edge[-1] = 'x';
    CHECK_ERROR(open(edge - 5, O_RDONLY), EFAULT);
    CHECK_ERROR(execv(check_argv[0], (char *[]){edge - 5, NULL}), EFAULT);
    ((char **)edge)[-1] = check_argv[0];
    CHECK_ERROR(execv(check_argv[0], (char **)edge - 1), EFAULT);
}

/* More pages than the pool has frames, in one call each way. */
TEST(buffers_on_swap)
{
    const size_t count = 40;
    char *pages = map_anonymous(count + 1, MAP_PRIVATE), *unaligned = pages + 100;
    int fd = create_file(0, 0);

    fill_pages(unaligned, count, 1);
    push_out(pages, count);
    CHECK_EQUAL(write(fd, unaligned, PAGES(count)), PAGES(count));
    CHECK_FILE(fd, 0, count, 1);

    /* The pages are clean and have slots. The kernel's own stores must make them dirty. */
    CHECK_EQUAL(read(create_file(count, 100), unaligned, PAGES(count)), PAGES(count));
    push_out(pages, count);
    CHECK_PAGES(unaligned, count, 100);
}

TEST(a_copy_on_write_buffer)
{
    char *pages = map_anonymous(3, MAP_PRIVATE);
    int fd = create_file(3, 50);

    fill_pages(pages, 3, 1);
    IN_CHILD(CHECK_EQUAL(read(fd, pages, PAGES(3)), PAGES(3)); CHECK_PAGES(pages, 3, 50));
    IN_CHILD(OK(clock_gettime(CLOCK_MONOTONIC, (void *)(pages + PAGE_SIZE - 4))));
    IN_CHILD(OK(waitpid(CHILD(), (int *)pages, 0)));
    CHECK_PAGES(pages, 3, 1);
}

TEST(a_buffer_in_untouched_stack)
{
    int fd = create_file(3, 1);
    char *deep = alloca(MIB);

    CHECK_EQUAL(read(fd, deep + 512 * KIB, PAGES(3)), PAGES(3));
    CHECK_PAGES(deep + 512 * KIB, 3, 1);
    CHECK_EQUAL(write(fd, deep + 256 * KIB, PAGE_SIZE), PAGE_SIZE);
    CHECK_ZEROS(map_file(fd, 3, 1, MAP_PRIVATE), PAGE_SIZE);

    /* Below the stack pointer, where the stack has yet to grow. */
    OK(lseek(fd, 0, SEEK_SET));
    CHECK_EQUAL(read(fd, deep - MIB, PAGE_SIZE), PAGE_SIZE);
    CHECK_PAGES(deep - MIB, 1, 1);
}

TEST(a_buffer_that_maps_the_same_file)
{
    int fd = create_file(4, 0);
    char *shared = map_file(fd, 0, 4, MAP_SHARED), *private = map_file(fd, 0, 4, MAP_PRIVATE);

    CHECK_EQUAL(read(fd, shared + PAGES(2), PAGES(2)), PAGES(2));
    CHECK_FILE(fd, 2, 2, 0);
    push_out(shared, 4);
    CHECK_EQUAL(write(fd, shared, PAGES(2)), PAGES(2));
    CHECK_FILE(fd, 4, 2, 0);
    OK(lseek(fd, PAGES(1), SEEK_SET));
    CHECK_EQUAL(read(fd, private, PAGES(1)), PAGES(1));
    CHECK_PAGES(private, 1, 1);
    CHECK_FILE(fd, 0, 1, 0);
}

TEST(a_name_across_two_pages_on_swap)
{
    char *pages = map_anonymous(2, MAP_PRIVATE), *name = pages + PAGE_SIZE - 3;

    strcpy(name, scratch_name());
    push_out(pages, 2);
    OK(open(name, O_RDWR | O_CREAT, 0600));
    OK(unlink(scratch_name()));
}
